//! Text analysis, for questions and for stores that keep their own keyword index.

use std::cell::RefCell;

use loci_search::analysis::Analyzer;
use napi_derive::napi;

thread_local! {
    static ANALYZER: RefCell<Analyzer> = RefCell::default();
}

/// One text's terms and its length in words.
#[napi(object)]
pub struct AnalyzedText {
    /// One term to a line, since making one string costs far less than making many.
    pub terms: String,
    pub length: u32,
}

/// Analyses a batch of texts in one crossing.
#[napi(catch_unwind)]
pub fn analyze(texts: Vec<String>) -> Vec<AnalyzedText> {
    ANALYZER.with_borrow_mut(|analyzer| {
        let analyze_one = |text: &String| {
            let mut terms = String::new();
            let length = analyzer.analyze(text, |term| terms.extend([term, "\n"]));
            terms.pop();
            AnalyzedText { terms, length }
        };
        texts.iter().map(analyze_one).collect()
    })
}
