// Guesses the encoding of a file that is not UTF-8, and refuses where a guess would be a gamble.

import iconv from "iconv-lite";
import { parseError } from "../file-errors.js";

/** The letters beyond ASCII of each language that Windows-1252 serves. */
const WESTERN_ALPHABETS = [
  "àâæçèéêëîïôœùûü",
  "äöüßé",
  "áéíñóúüºª",
  "àáâãçéêíóôõúºª",
  "åæøé",
  "åäöé",
];
/** Italian has these only at the end of a word; elsewhere they are Czech ě and ň misread. */
const ITALIAN_ENDING = /[ìò]$/;
/** What the letters of other code pages turn into, and Western text hardly has. */
const MISREADINGS = [
  /[\ufffd¤¨¯¸]/,
  /\p{L}[‚ƒ„†‡ˆ‰˜¡¢£¥¦§¬¹¼½¾¿]|[‚†‡ˆ³¹]\p{L}|\p{L}{3}³/u,
  /\p{L}[±²¶©®÷°™]\p{L}/u,
  /\p{Ll}[À-ÖØ-Þ]/u,
  /[^\P{L}a-zA-Z]{4}/u,
  // Portuguese has these letters before few others; Hungarian ő and Romanian ă and ş do not.
  /õ(?!e)|ã(?=[a-df-hj-nprt-y])|[ºª]\p{L}{2}/u,
];

const MULTI_BYTE = /^(Shift_JIS|EUC-|GB18030|Big5)/;
/** chardet's names for pages whose Windows superset is what people's files are in. */
const SUPERSETS: Record<string, string> = { "EUC-KR": "cp949", "ISO-8859-7": "windows-1253" };

function readsAsWestern(text: string): boolean {
  if (MISREADINGS.some((pattern) => pattern.test(text))) return false;
  const words = text.toLowerCase().match(/\p{L}+/gu) ?? [];
  return words.every((word) => {
    const accents = [...word.replace(ITALIAN_ENDING, "").replace(/[a-zµ]/g, "")];
    if (accents.length > 1 && accents.length === word.length) return false;
    return WESTERN_ALPHABETS.some((letters) => accents.every((one) => letters.includes(one)));
  });
}

/** Latin code pages differ in a few letters, which is too little to tell them apart. */
function isOtherScript(text: string): boolean {
  const inRuns = text.match(/[^\P{L}\p{Script=Latin}]{2,}/gu)?.join("").length ?? 0;
  return inRuns >= 12 && inRuns >= 0.7 * text.replace(/\p{ASCII}/gu, "").length;
}

/**
 * The East Asian pages share their byte ranges, so one common character that is repeated can make
 * any of them look certain. It takes a variety, and for Japanese its kana.
 */
function isEastAsian(text: string, encoding: string): boolean {
  const variety = new Set(text.match(/\P{ASCII}/gu)).size;
  const hasKana = /[\p{Script=Hiragana}\p{Script=Katakana}]/u.test(text);
  return variety >= 10 && hasKana === /JIS|JP/.test(encoding);
}

/** Some characters decode as UTF-8, which other encodings seldom manage by chance. */
function isDamagedUtf8(sample: Buffer): boolean {
  const beyondAscii = sample.toString().match(/\P{ASCII}/gu) ?? [];
  return beyondAscii.filter((one) => one !== "\ufffd").length * 2 >= beyondAscii.length;
}

/** The encoding of `sample`, or a `PARSE` error that says which option settles it. */
export async function guessCodePage(
  sample: Buffer,
  place: string,
  markedUtf8: boolean,
): Promise<string> {
  if (markedUtf8 || isDamagedUtf8(sample)) {
    throw parseError(
      place,
      "the file is UTF-8 but for bytes on this line, so it is damaged or mixes encodings. " +
        "Mend the line, or pass --encoding utf-8 to read such bytes as U+FFFD.",
    );
  }
  if (readsAsWestern(iconv.decode(sample, "windows-1252"))) return "windows-1252";

  // Headers, dates and English words would only drown the evidence.
  const words = sample
    .toString("latin1")
    .split(/[ \t\r\n,;"]+/)
    .filter((word) => /\P{ASCII}/u.test(word));
  const evidence = Buffer.from(` ${[...new Set(words)].join(" ")} `, "latin1");
  const { analyse } = await import("chardet");
  const candidates = analyse(evidence)
    .map(({ name, confidence }) => ({ name: SUPERSETS[name] ?? name, confidence, source: name }))
    .filter(({ name }) => !/^UTF|1252$|8859-1$/.test(name) && iconv.encodingExists(name))
    .map((match) => ({ ...match, text: iconv.decode(evidence, match.name) }))
    .filter(({ text }) => !/[\ufffd\p{Cc}]/u.test(text));
  const [best] = candidates;
  if (best) {
    const rival = candidates.find(({ text }) => text !== best.text)?.confidence ?? 0;
    const isLikely = MULTI_BYTE.test(best.source)
      ? best.confidence >= 80 && isEastAsian(best.text, best.source)
      : best.confidence >= 20;
    if (isLikely && isOtherScript(best.text) && best.confidence >= rival * 1.5) return best.name;
  }
  throw parseError(
    place,
    "the file is not UTF-8, and its encoding cannot be told from it. Name it with --encoding " +
      "(such as windows-1252, windows-1250, windows-1251, macintosh or shift_jis), or save the " +
      "file as UTF-8.",
  );
}
