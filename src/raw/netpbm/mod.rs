//! Netpbm: PBM, PGM and PPM as text or binary (P1 to P6), and PAM (P7).
//!
//! Binary pixels start exactly one byte after the header's last number, and look like any other
//! bytes. A header that was typed or passed through Windows can have more there, and a reader that
//! does not notice shows every pixel shifted. So the length is held to the byte: what is left over is
//! an error, unless it is white space that cannot have pushed the pixels along.

pub(crate) mod header;
pub(crate) mod read;
