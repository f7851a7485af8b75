//! English forms that no suffix rule reaches. A question asks "did we buy", and the memory says
//! "bought".

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// Each word with its irregular forms.
const FORMS: &str = "
    become:became begin:began,begun bend:bent bite:bitten blow:blew,blown break:broke,broken
    bring:brought build:built burn:burnt buy:bought catch:caught child:children
    choose:chose,chosen come:came deal:dealt dig:dug draw:drew,drawn dream:dreamt
    drink:drank,drunk drive:drove,driven eat:ate,eaten fall:fell,fallen feed:fed feel:felt
    fight:fought find:found flee:fled fly:flew,flown foot:feet forget:forgot,forgotten
    forgive:forgave,forgiven freeze:froze,frozen get:got,gotten give:gave,given go:went,gone,goes
    goose:geese grow:grew,grown hang:hung hear:heard hide:hid,hidden hold:held index:indices
    keep:kept knife:knives know:knew,known lay:laid lead:led learn:learnt leave:left lend:lent
    lose:lost make:made man:men mean:meant meet:met mouse:mice overcome:overcame
    override:overrode,overridden overwrite:overwrote,overwritten pay:paid person:people
    rebuild:rebuilt rewrite:rewrote,rewritten ride:ridden,rode ring:rang rise:risen run:ran
    say:said see:saw,seen seek:sought sell:sold send:sent shake:shook,shaken shelf:shelves
    shoot:shot show:shown shrink:shrank,shrunk sing:sang,sung sink:sank,sunk sit:sat sleep:slept
    slide:slid speak:spoke,spoken spend:spent spin:spun stand:stood steal:stole,stolen stick:stuck
    strike:struck sweep:swept swim:swam,swum take:took,taken teach:taught tear:tore,torn tell:told
    think:thought throw:threw,thrown tooth:teeth undergo:underwent,undergone understand:understood
    wake:woke,woken wear:wore,worn wife:wives win:won withdraw:withdrew,withdrawn wolf:wolves
    woman:women write:wrote,written";

static BASE_FORMS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let entries = FORMS.split_whitespace().filter_map(|entry| entry.split_once(':'));
    entries.flat_map(|(base, forms)| forms.split(',').map(move |form| (form, base))).collect()
});

/// The dictionary form of an irregular word. Any other word is returned as it is.
pub(super) fn base_form(word: &str) -> &str {
    BASE_FORMS.get(word).copied().unwrap_or(word)
}
