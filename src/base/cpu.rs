//! Picks the vector instructions once, at run time.
//!
//! A kernel is written once, generic over [`fearless_simd::Simd`], and entered through
//! [`with_simd!`], which compiles it for every back end. Only code inlined into that call gets the
//! back end's instructions, which is why kernels and their helpers are all `#[inline(always)]`.

use std::sync::LazyLock;

use fearless_simd::Level;

/// The environment variable that caps the back end, by its [`Cpu::name`].
const CAP_VARIABLE: &str = "PIXWRING_SIMD";

/// A back end that this processor can run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    #[cfg(target_arch = "x86_64")]
    Sse2(fearless_simd::Sse2),
    #[cfg(target_arch = "x86_64")]
    Sse4(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// Most kernels gain nothing from it, and run as AVX2. The others ask [`Cpu::avx512`], or are entered through
    /// [`with_widest_simd!`].
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx2, fearless_simd::Avx512),
    /// NEON, WebAssembly SIMD or plain code, whichever the target has.
    #[cfg(not(target_arch = "x86_64"))]
    Native(Level),
}

impl Cpu {
    /// The best back end that the processor has and the cap allows.
    pub(crate) fn best() -> Self {
        static BEST: LazyLock<Cpu> = LazyLock::new(|| {
            let all = Cpu::all();
            let cap = std::env::var(CAP_VARIABLE).unwrap_or_default();
            let capped = all.iter().find(|cpu| cpu.name().eq_ignore_ascii_case(&cap));
            *capped.or(all.last()).expect("every target has a back end")
        });
        *BEST
    }

    /// Every back end that the processor has, weakest first.
    pub(crate) fn all() -> Vec<Self> {
        let level = Level::new();
        #[cfg(target_arch = "x86_64")]
        let all = [
            level.as_sse2().map(Self::Sse2),
            level.as_sse4_2().map(Self::Sse4),
            level.as_avx2().map(Self::Avx2),
            level.as_avx2().zip(level.as_avx512()).map(|(avx2, avx512)| Self::Avx512(avx2, avx512)),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let all = [Some(Self::Native(level))];
        all.into_iter().flatten().collect()
    }

    #[cfg(target_arch = "x86_64")]
    pub(crate) fn avx512(self) -> Option<fearless_simd::Avx512> {
        if let Self::Avx512(_, avx512) = self { Some(avx512) } else { None }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Sse2(_) => "sse2",
            #[cfg(target_arch = "x86_64")]
            Self::Sse4(_) => "sse4.2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(..) => "avx512",
            #[cfg(not(target_arch = "x86_64"))]
            Self::Native(_) => "native",
        }
    }
}

/// Evaluates `$kernel` with `$simd` bound to the token of back end `$cpu`.
macro_rules! with_simd {
    ($cpu:expr, $simd:pat => $kernel:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            $crate::base::cpu::Cpu::Sse2(token) => $crate::base::cpu::with_simd!(@on token, $simd => $kernel),
            #[cfg(target_arch = "x86_64")]
            $crate::base::cpu::Cpu::Sse4(token) => $crate::base::cpu::with_simd!(@on token, $simd => $kernel),
            #[cfg(target_arch = "x86_64")]
            $crate::base::cpu::Cpu::Avx2(token) | $crate::base::cpu::Cpu::Avx512(token, _) => $crate::base::cpu::with_simd!(@on token, $simd => $kernel),
            #[cfg(not(target_arch = "x86_64"))]
            $crate::base::cpu::Cpu::Native(level) => fearless_simd::dispatch!(level, $simd => $kernel),
        }
    };
    (@on $token:ident, $simd:pat => $kernel:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $kernel)
    }};
}
pub(crate) use with_simd;

/// As [`with_simd!`], and compiles the kernel for AVX-512 too.
macro_rules! with_widest_simd {
    ($cpu:expr, $simd:pat => $kernel:expr) => {
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            $crate::base::cpu::Cpu::Avx512(_, token) => $crate::base::cpu::with_simd!(@on token, $simd => $kernel),
            cpu => $crate::base::cpu::with_simd!(cpu, $simd => $kernel),
        }
    };
}
pub(crate) use with_widest_simd;

/// Tells the compiler which way a branch seldom goes.
#[cold]
pub(crate) fn rarely() {}

/// The `N` bytes at `at`, for the price of one bounds check.
#[inline(always)]
pub(crate) fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> &[u8; N] {
    bytes[at..at + N].try_into().expect("the range is N long")
}

/// The `N` bytes at `at`, to write to.
#[inline(always)]
pub(crate) fn bytes_at_mut<const N: usize>(bytes: &mut [u8], at: usize) -> &mut [u8; N] {
    (&mut bytes[at..at + N]).try_into().expect("the range is N long")
}
