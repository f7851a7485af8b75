use proptest::prelude::*;

use super::{Analyzer, MAX_TERM_BYTES};

fn analyze(analyzer: &mut Analyzer, text: &str) -> (Vec<String>, u32) {
    let mut terms = Vec::new();
    let length = analyzer.analyze(text, |term| terms.push(term.to_owned()));
    (terms, length)
}

fn terms(text: &str) -> Vec<String> {
    analyze(&mut Analyzer::default(), text).0
}

/// How many of the query's terms the text lacks.
fn missing(query: &str, text: &str) -> usize {
    let held = terms(text);
    terms(query).iter().filter(|term| !held.contains(term)).count()
}

#[test]
fn words_are_stemmed_and_counted() {
    let (terms, length) = analyze(&mut Analyzer::default(), "Ada's children bought the tickets.");
    assert_eq!(terms, ["ada", "child", "buy", "the", "ticket"]);
    assert_eq!(length, 5);
}

#[test]
fn spellings_of_one_word_give_the_same_terms() {
    for (one, other) in [
        ("Straße", "STRASSE"),
        ("café", "CAFE\u{301}"),
        ("cœur", "coeur"),
        ("Łódź", "lodz"),
        ("İstanbul", "istanbul"),
        ("ΟΔΟΣ", "οδός"),
        ("ﬁle", "file"),
        ("ＡＢＣ－１２３", "abc-123"),
        ("don’t", "DON'T"),
        ("data\u{AD}base", "database"),
        ("Acme™", "acme"),
        ("кошками", "Кошка"),
        ("новый", "новая"),
        ("كِتَاب", "كتاب"),
        ("أحمد ٤٢", "احمد 42"),
        ("ｶﾞｽ", "ガス"),
        ("👍🏽", "👍"),
    ] {
        assert_eq!(terms(one), terms(other), "{one} and {other}");
    }
}

#[test]
fn marks_that_spell_another_word_are_kept() {
    for (one, other) in [("ガス", "カス"), ("ข้าว", "ขาว"), ("काम", "कम")]
    {
        assert_ne!(terms(one), terms(other), "{one} and {other}");
    }
}

#[test]
fn names_are_given_whole_and_in_parts() {
    assert_eq!(terms("ABC-123"), ["abc", "123", "abc 123", "abc-123"]);
    assert_eq!(terms("a/b"), ["a", "b", "a b", "a/b"]);
    assert_eq!(
        terms("readHTTPPort"),
        ["read", "http", "read http", "port", "http port", "readhttpport"]
    );
    assert_eq!(terms("URLs"), ["url"]);
    assert_eq!(terms("9f8e7d6c"), ["9f8e7d6c"]);
    assert_eq!(terms("C++, F# and .env"), ["c++", "f#", "and", ".env", "env"]);
    assert_eq!(terms("wait...what--now"), ["wait", "what", "now"]);
}

#[test]
fn a_name_matches_its_own_text_better_than_a_look_alike() {
    for (query, text, look_alike) in [
        ("ABC-123", "see (ABC-123).", "ABC-1234 and XYZ-123"),
        ("ABC-123", "ABC-123's fix", "ABC-123-4"),
        ("C++", "in C/C++17", "C and C#"),
        ("C", "in C.", "C++"),
        (".env", "config/.env", "the env"),
        ("a/b", "an A/B test", "b/a or a-b"),
        ("don't", "I don't.", "Don met Mr T"),
        ("--force", "push --force", "force"),
        ("??", "use ?? here", "what??"),
        ("\"", "a 27\" screen", "a \"big\" screen"),
        ("'", "the '90s", "l'été isn't 'hot'"),
        ("집", "집에 간다", "편집을 한다"),
        ("京都", "京都に行く", "東京の都心"),
    ] {
        assert_eq!(missing(query, text), 0, "{query} in {text}");
        assert!(missing(query, look_alike) > 0, "{query} in {look_alike}");
    }
}

#[test]
fn parts_match_across_naming_styles() {
    for text in ["MAX_RETRIES", "maxRetries", "--max-retries", "config.max_retry"] {
        assert!(terms(text).iter().any(|term| term == "max retri"), "{text}");
    }
}

#[test]
fn a_short_word_is_found_inside_a_sentence() {
    for (word, sentence) in [
        ("猫", "我的猫喜欢睡觉"),
        ("redis", "我们用Redis做缓存"),
        ("寿司", "昨日は寿司を食べました"),
        ("고양이", "나는 고양이를 좋아해요"),
        ("แมว", "ฉันชอบแมวมาก"),
        ("น้ำ", "ฉันดื่มน้ำทุกวัน"),
        ("قهوة", "أحب الشاي والقهوة"),
        ("قطة", "لعبت بالقطة"),
        ("مدرسة", "ذهبت للمدرسة"),
        ("كتاب", "قرأت كتابها"),
        ("ספר", "קראתי והספר"),
        ("ete", "Nous partons l'été prochain"),
        ("école", "jusqu’à l’ECOLE"),
    ] {
        assert_eq!(missing(word, sentence), 0, "{word} in {sentence}");
    }
}

#[test]
fn long_terms_stay_distinct() {
    let long = "é語".repeat(3) + &"ж".repeat(100);
    assert!(missing(&format!("{long}1x1x"), &format!("{long}1x2x")) > 0);
}

#[test]
fn a_full_cache_gives_the_same_stems() {
    let mut analyzer = Analyzer::default();
    for number in 0..120_000u32 {
        let letters =
            number.to_string().bytes().map(|digit| char::from(digit + 49)).collect::<String>();
        let (found, _) = analyze(&mut analyzer, &format!("{letters}x running"));
        assert_eq!(found, [format!("{letters}x"), "run".to_owned()]);
    }
}

proptest! {
    #[test]
    fn any_text_gives_bounded_printable_terms(
        text in r#"(\PC|[\x00-\x7F]{0,6}|[aZ1'+#.\-/ ]{0,9}|[\u{300}ال집ก้ß語]{0,40}){0,20}"#,
    ) {
        let mut analyzer = Analyzer::default();
        let first = analyze(&mut analyzer, &text);
        for term in &first.0 {
            prop_assert!((1..=MAX_TERM_BYTES).contains(&term.len()), "{term:?}");
            prop_assert!(!term.contains(char::is_control), "{term:?}");
        }
        prop_assert_eq!(analyze(&mut analyzer, &text), first);
    }

    #[test]
    fn ascii_is_read_alike_on_both_paths(text in "[ -~]{0,60}") {
        prop_assert_eq!(terms(&format!("{text}\u{A0}")), terms(&text));
    }
}
