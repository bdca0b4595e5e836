//! Words as people type them.

/// Letters and digits in lower case, so that `As Found`, `as_found` and `as-found` are one word.
pub(crate) fn letters(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The valid word that `typed` is most likely meant to be.
pub(crate) fn nearest<T: AsRef<str>>(typed: &str, valid: impl IntoIterator<Item = T>) -> Option<T> {
    let typed: String = letters(typed).chars().take(64).collect();
    let likeness = |word: &T| {
        let word = letters(word.as_ref());
        strsim::normalized_damerau_levenshtein(&typed, &word) + strsim::sorensen_dice(&typed, &word)
    };
    valid.into_iter().min_by(|a, b| likeness(b).total_cmp(&likeness(a)))
}

/// The value that `typed` names, or else the nearest word and all the others.
pub(crate) fn choose<T: Clone>(typed: &str, words: &[(&str, T)]) -> Result<T, String> {
    let wanted = letters(typed);
    let found = words.iter().find(|(word, _)| letters(word) == wanted);
    found.map(|(_, value)| value.clone()).ok_or_else(|| {
        let valid = || words.iter().map(|&(word, _)| word);
        let guess = nearest(typed, valid()).unwrap_or_default();
        let all = valid().collect::<Vec<_>>().join(", ");
        format!("{} is unknown; did you mean \"{guess}\"? The choices are {all}", quoted(typed))
    })
}

/// Text from a file, cut short and with its control characters escaped.
pub(crate) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}
