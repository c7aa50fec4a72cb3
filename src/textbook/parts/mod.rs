//! What two or more of the classic coders share.

pub(crate) mod bits;
pub(crate) mod counts;
pub(crate) mod interval;
pub(crate) mod phrases;
pub(crate) mod window;

/// Why some bits cannot be decoded. Whoever holds the reader knows where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault(pub(crate) &'static str);

pub(crate) type Decoded<T> = Result<T, Fault>;

/// How often each byte occurs.
pub(crate) fn histogram(text: &[u8]) -> [u64; 256] {
    let mut counts = [0; 256];
    text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    counts
}

/// The mean number of bits of surprise in a symbol, if symbols come in proportion to these weights.
pub(crate) fn entropy(weights: impl IntoIterator<Item = f64> + Clone) -> f64 {
    let total: f64 = weights.clone().into_iter().sum();
    let used = weights.into_iter().filter(|&weight| weight > 0.0);
    used.fold(0.0, |bits, weight| bits + weight / total * (total / weight).log2())
}
