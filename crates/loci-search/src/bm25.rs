//! BM25, with the idf that is never negative.

use crate::postings::Posting;

const K1: f32 = 1.2;
const B: f32 = 0.75;

/// Scores each document that holds a term, by rising document. Each list has all of one term's
/// postings among the `total` documents.
pub fn score(lists: &[Vec<Posting>], total: usize, mean_length: f32) -> Vec<(u32, f32)> {
    let per_word = if mean_length > 0.0 { K1 * B / mean_length } else { 0.0 };
    // The shortest first, so that the longest is copied only once.
    let mut lists = Vec::from_iter(lists);
    lists.sort_by_key(|list| list.len());
    lists.into_iter().fold(Vec::new(), |scores, list| {
        let holders = list.len() as f32;
        let weight = (K1 + 1.0) * (1.0 + (total as f32 - holders + 0.5) / (holders + 0.5)).ln();
        let (mut merged, mut rest) = (Vec::with_capacity(scores.len() + list.len()), &scores[..]);
        for posting in list {
            let count = posting.count as f32;
            let mut score =
                weight * count / (count + K1 * (1.0 - B) + per_word * posting.length as f32);
            while let Some((&earlier, later)) = rest.split_first()
                && earlier.0 <= posting.document
            {
                if earlier.0 == posting.document {
                    score += earlier.1
                } else {
                    merged.push(earlier)
                }
                rest = later;
            }
            merged.push((posting.document, score));
        }
        merged.extend_from_slice(rest);
        merged
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_formula_worked_by_hand() {
        let posting = |document, count, length| Posting { document, count, length };
        let lists = [vec![posting(2, 1, 10), posting(5, 3, 20)], vec![posting(2, 1, 10)]];
        let expected = [(2, 4.4f32.ln() + (22.0f32 / 3.0).ln()), (5, 4.4f32.ln() * 6.6 / 5.1)];
        let scores = score(&lists, 10, 10.0);
        assert_eq!(scores.len(), 2);
        for (actual, expected) in scores.into_iter().zip(expected) {
            assert!(actual.0 == expected.0 && (actual.1 - expected.1).abs() < 1e-5);
        }
    }
}
