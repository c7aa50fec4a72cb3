//! The flags that people bring from other tools, and what to use instead.

/// Those of gifsicle, gifski, FFmpeg and ImageMagick.
const ADVICE: &[(&[&str], &str)] = &[
    (
        &["loop", "loops", "loopcount", "loop-count", "repeat", "no-loopcount", "no-loop", "once"],
        "convert sets the number of plays with --plays N, where 0 is endless and 1 is once",
    ),
    (
        &["lossy", "lossy-quality", "motion-quality", "fuzz"],
        "looks are traded for bytes with --quality 1-100, where lower is smaller",
    ),
    (
        &["resize", "resize-width", "resize-height", "scale", "size", "geometry", "thumbnail"],
        "convert resizes with --width and --height, in pixels or as in --width 50%",
    ),
    (
        &["resize-fit", "extent"],
        "convert takes --width and --height with --fit contain, cover or stretch",
    ),
    (&["resize-method"], "convert takes --resample smooth, nearest or linear-light"),
    (
        &["rotate-90", "rotate-180", "rotate-270", "transpose"],
        "convert takes --rotate 90, 180 or 270",
    ),
    (&["boomerang", "pingpong", "ping-pong"], "convert plays there and back with --bounce"),
    (&["fast-forward"], "convert takes --speed, such as --speed 2"),
    (&["trim", "duration", "ss"], "convert keeps a stretch with --start and --end, in seconds"),
    (&["explode"], "convert writes each frame to a name such as -o frame-%03d.png"),
    (&["background"], "transparent pixels are blended over a colour with --matte"),
];

/// What to use in place of `flag`, which may have dashes before it and a value after it.
pub(crate) fn advice_on(flag: &str) -> Option<&'static str> {
    let name = flag.trim_start_matches('-').split('=').next()?;
    ADVICE.iter().find(|(names, _)| names.contains(&name)).map(|&(_, advice)| advice)
}
