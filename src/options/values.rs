//! Parses the values of options. Each error shows how to write one.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use pixwring::convert::{OutputPixels, Strip};
use pixwring::png::Filter;
use pixwring::quantize::Dither;
use pixwring::raw::{FloatRange, Matrix, RawFormat, RawLayout, YuvRange};
use pixwring::textbook::{Predictor, WhenFull};
use pixwring::{Delay, Effort};

type Parsed<T> = Result<T, String>;

fn explained<T>(result: pixwring::Result<T>) -> Parsed<T> {
    result.map_err(|error| error.to_command_message())
}

const TIMES: [char; 4] = ['x', 'X', '×', '*'];

pub(crate) fn raw_layout(text: &str) -> Parsed<(RawLayout, RawFormat)> {
    let parts = text.split_once(':').and_then(|(size, format)| {
        let (width, height) = size.split_once(TIMES)?;
        let height =
            if height.trim().is_empty() { None } else { Some(height.trim().parse().ok()?) };
        Some((width.trim().parse().ok()?, height, format))
    });
    let (width, height, format) = parts
        .ok_or("write WIDTHxHEIGHT:FORMAT, such as 640x480:rgb24, or 640x:rgb24 for any height")?;
    let format = explained(format.parse())?;
    let layout = match height {
        Some(height) => RawLayout::new(width, height, format),
        None => RawLayout::of_width(width, format),
    };
    Ok((explained(layout)?, format))
}

/// A number of bytes or pixels: plain, in hexadecimal after `0x`, or with a unit such as `MB` or `GiB`.
pub(crate) fn size(text: &str) -> Parsed<u64> {
    let text = text.trim();
    let parsed = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        // A fraction needs a unit: alone, its point may be meant to mark thousands.
        None if text.ends_with(|letter: char| letter.is_ascii_digit()) => text.parse().ok(),
        None => text.parse::<bytesize::ByteSize>().ok().map(|size| size.as_u64()),
    };
    parsed.ok_or_else(|| {
        "write a whole number, alone or with a unit, such as 4096, 0x1000, 500MB or 2GiB".into()
    })
}

/// A number with or without a decimal point, as a numerator and a power of ten.
fn decimal(text: &str) -> Option<(u64, u64)> {
    let (whole, fraction) = text.trim().split_once('.').unwrap_or((text.trim(), ""));
    let fraction = fraction
        .get(..6)
        .filter(|_| fraction.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or(fraction);
    Some((format!("{whole}{fraction}").parse().ok()?, 10u64.checked_pow(fraction.len() as u32)?))
}

fn seconds(mut numerator: u64, mut denominator: u64) -> Option<Delay> {
    while numerator.max(denominator) > u32::MAX.into() {
        (numerator, denominator) = (numerator / 10, denominator / 10);
    }
    Delay::new(numerator as u32, denominator as u32).ok()
}

/// A frame rate, as the delay of one frame.
pub(crate) fn frame_rate(text: &str) -> Parsed<Delay> {
    let lower = text.trim().to_ascii_lowercase();
    let rate = lower.strip_suffix("fps").unwrap_or(&lower);
    let (frames, time) = rate.split_once(['/', ':']).unwrap_or((rate, "1"));
    let delay = decimal(frames).zip(decimal(time)).and_then(
        |((frames, frames_scale), (time, time_scale))| {
            seconds(time.checked_mul(frames_scale)?, frames.checked_mul(time_scale)?)
        },
    );
    delay
        .filter(|&delay| delay != Delay::ZERO)
        .ok_or_else(|| "write a rate above 0, such as 25, 59.94 or 60000/1001".into())
}

pub(crate) fn delay(text: &str) -> Parsed<Delay> {
    let lower = text.trim().to_ascii_lowercase();
    let delay = decimal(lower.strip_suffix("ms").unwrap_or(&lower))
        .and_then(|(millis, scale)| seconds(millis, scale.checked_mul(1000)?));
    delay.ok_or_else(|| {
        "write milliseconds, such as 40, or one for each frame, such as 40,40,1000".into()
    })
}

/// Seconds, or a number with `ms`, `s`, `m` or `h`.
pub(crate) fn duration(text: &str) -> Parsed<Duration> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let unit = one_of(
        unit,
        &[
            ("", 1.0),
            ("ms", 0.001),
            ("s", 1.0),
            ("sec", 1.0),
            ("m", 60.0),
            ("min", 60.0),
            ("h", 3600.0),
        ],
    );
    let seconds =
        number.trim().parse::<f64>().ok().zip(unit.ok()).map(|(number, unit)| number * unit);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "write seconds, such as 30 or 0.5, or a time such as 500ms or 2m".into())
}

/// How much smaller a file must get for that to count.
#[derive(Clone, Copy)]
pub(crate) enum Saving {
    Bytes(u64),
    Percent(f64),
}

pub(crate) fn saving(text: &str) -> Parsed<Saving> {
    let parsed = match text.trim().strip_suffix('%') {
        Some(number) => number
            .trim()
            .parse()
            .ok()
            .filter(|percent| (0.0..=100.0).contains(percent))
            .map(Saving::Percent),
        None => size(text).ok().map(Saving::Bytes),
    };
    parsed.ok_or_else(|| "write bytes, such as 100 or 2kB, or a share from 0% to 100%".into())
}

pub(crate) fn float_range(text: &str) -> Parsed<FloatRange> {
    let bounds = text.split_once(':').and_then(|(low, high)| {
        Some((low.trim().parse::<f32>().ok()?, high.trim().parse::<f32>().ok()?))
    });
    match bounds {
        _ if text.trim().eq_ignore_ascii_case("auto") => Ok(FloatRange::Auto),
        Some((low, high)) if low.is_finite() && high.is_finite() && low < high => {
            Ok(FloatRange::Between(low, high))
        }
        _ => Err("write LO:HI with the lower first, such as -1:1, or auto".into()),
    }
}

pub(crate) fn dpi(text: &str) -> Parsed<(f64, f64)> {
    let (across, down) = text.split_once(TIMES).unwrap_or((text, text));
    across
        .trim()
        .parse()
        .ok()
        .zip(down.trim().parse().ok())
        .ok_or_else(|| "write pixels per inch, such as 300 or 204x196".into())
}

pub(crate) fn key_value(text: &str) -> Parsed<(String, String)> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as Title=Sunrise")?;
    Ok((key.into(), value.into()))
}

pub(crate) fn effort(text: &str) -> Parsed<Effort> {
    explained(Effort::new(
        text.trim().parse().map_err(|_| "choose from 0 (fastest) to 9 (smallest)")?,
    ))
}

/// Anything that the library parses from its name.
pub(crate) fn named<T: FromStr<Err = pixwring::Error>>(text: &str) -> Parsed<T> {
    explained(text.parse())
}

/// A predictor, or `none`.
#[derive(Clone, Copy)]
pub(crate) struct PredictorChoice(pub Option<Predictor>);

pub(crate) fn predictor(text: &str) -> Parsed<PredictorChoice> {
    let is_none = text.trim().eq_ignore_ascii_case("none");
    (!is_none).then(|| named(text)).transpose().map(PredictorChoice)
}

pub(crate) fn when_full(text: &str) -> Parsed<WhenFull> {
    one_of(text, &[("freeze", WhenFull::Keep), ("reset", WhenFull::Clear)])
}

/// Entries between commas. Spaces count, and a backslash makes the comma or backslash after it count.
#[derive(Clone)]
pub(crate) struct Entries(pub Vec<String>);

pub(crate) fn entries(text: &str) -> Parsed<Entries> {
    let (mut entries, mut entry, mut letters) =
        (Vec::new(), String::new(), text.chars().peekable());
    while let Some(letter) = letters.next() {
        match letter {
            ',' => entries.push(std::mem::take(&mut entry)),
            '\\' => {
                entry.push(letters.next_if(|next| [',', '\\'].contains(next)).unwrap_or(letter))
            }
            _ => entry.push(letter),
        }
    }
    entries.push(entry);
    if entries.iter().any(String::is_empty) {
        return Err(r"an entry is empty; separate entries with one comma, and write a comma within one as \,".into());
    }
    Ok(Entries(entries))
}

pub(crate) fn output_pixels(text: &str) -> Parsed<OutputPixels> {
    if text.trim().eq_ignore_ascii_case("same") {
        Ok(OutputPixels::Same)
    } else {
        explained(text.parse()).map(OutputPixels::Format)
    }
}

fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, value)| value).ok_or_else(|| {
        format!(
            "choose from {}",
            choices.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ")
        )
    })
}

pub(crate) fn switch(text: &str) -> Parsed<bool> {
    one_of(text, &[("true", true), ("false", false)])
}

/// A filter for every row, or none if each is to get its own.
#[derive(Clone, Copy)]
pub(crate) struct FilterChoice(pub Option<Filter>);

pub(crate) fn filter(text: &str) -> Parsed<FilterChoice> {
    let named = Filter::ALL.map(|filter| (filter.name(), Some(filter)));
    one_of(text, &[&named[..], &[("avg", Some(Filter::Average)), ("adaptive", None)]].concat())
        .map(FilterChoice)
}

pub(crate) fn strip(text: &str) -> Parsed<Strip> {
    one_of(text, &[("none", Strip::None), ("safe", Strip::Safe), ("all", Strip::All)])
}

pub(crate) fn matrix(text: &str) -> Parsed<Matrix> {
    let number = text.trim().trim_start_matches(['b', 't', 'B', 'T', '.']);
    one_of(number, &[("601", Matrix::Bt601), ("709", Matrix::Bt709)])
}

pub(crate) fn yuv_range(text: &str) -> Parsed<YuvRange> {
    one_of(text, &[("limited", YuvRange::Limited), ("full", YuvRange::Full)])
}

pub(crate) fn quality(text: &str) -> Parsed<u8> {
    let quality = text.trim().trim_end_matches('%').trim_end().parse().ok();
    quality
        .filter(|quality| (1..=100).contains(quality))
        .ok_or_else(|| "choose from 1 (smallest) to 100 (best)".into())
}

pub(crate) fn score(text: &str) -> Parsed<f64> {
    let score = text.trim().parse().ok().filter(|score| (0.0..=100.0).contains(score));
    score.ok_or_else(|| "write one number from 0 to 100, such as 70 or 82.5".into())
}

/// From 0 to 1, or as a percentage.
pub(crate) fn strength(text: &str) -> Parsed<f32> {
    let strength = match text.trim().strip_suffix('%') {
        Some(percent) => percent.trim().parse::<f32>().map(|percent| percent / 100.0),
        None => text.trim().parse(),
    };
    strength
        .ok()
        .filter(|strength| (0.0..=1.0).contains(strength))
        .ok_or_else(|| "write a strength from 0 to 1, such as 0.5 or 50%".into())
}

pub(crate) fn dither(text: &str) -> Parsed<(Dither, Option<f32>)> {
    let (mode, given) =
        text.split_once([':', '=']).map_or((text, None), |(mode, given)| (mode, Some(given)));
    Ok((named(mode)?, given.map(strength).transpose()?))
}

/// An opaque colour, as CSS writes one.
pub(crate) fn color(text: &str) -> Parsed<[u8; 3]> {
    let parsed =
        csscolorparser::parse(text).or_else(|_| csscolorparser::parse(&format!("rgb({text})")));
    match parsed.map(|color| color.to_rgba8()) {
        Ok([red, green, blue, 255]) => Ok([red, green, blue]),
        _ => Err("write an opaque colour, such as white, '#f0f0f0' or 240,240,240".into()),
    }
}

/// Width, height, left and top.
pub(crate) fn crop(text: &str) -> Parsed<[u32; 4]> {
    let numbers = text.split_once(TIMES).and_then(|(width, rest)| {
        std::iter::once(width)
            .chain(rest.split('+'))
            .map(|number| number.trim().parse().ok())
            .collect::<Option<Vec<_>>>()
    });
    match numbers.as_deref() {
        Some(&[width, height]) => Ok([width, height, 0, 0]),
        Some(&[width, height, x, y]) => Ok([width, height, x, y]),
        _ => Err("write WIDTHxHEIGHT+LEFT+TOP, such as 640x480+100+50".into()),
    }
}

/// Width and height. One number is both.
pub(crate) fn tile(text: &str) -> Parsed<[u32; 2]> {
    let (width, height) = text.split_once(TIMES).unwrap_or((text, text));
    match (width.trim().parse(), height.trim().parse()) {
        (Ok(width), Ok(height)) => Ok([width, height]),
        _ => Err("write the WIDTHxHEIGHT of one tile, such as 32x32".into()),
    }
}

/// The new length of a side.
#[derive(Clone, Copy)]
pub(crate) enum Length {
    Pixels(u32),
    Scale(f64),
}

pub(crate) fn length(text: &str) -> Parsed<Length> {
    let parsed = match text.trim().strip_suffix('%') {
        Some(percent) => {
            percent.trim().parse::<f64>().ok().map(|percent| Length::Scale(percent / 100.0))
        }
        None => text.trim().trim_end_matches("px").trim_end().parse().ok().map(Length::Pixels),
    };
    parsed.ok_or_else(|| "write pixels, such as 480, or a share of the input, such as 50%".into())
}

/// Clockwise, from 0 up to a whole turn.
pub(crate) fn degrees(text: &str) -> Parsed<u32> {
    match text.trim().trim_end_matches('°').parse::<i32>() {
        Ok(degrees) if degrees % 90 == 0 => Ok(degrees.rem_euclid(360) as u32),
        _ => Err("choose 90, 180 or 270, which go clockwise".into()),
    }
}

/// A time into a clip: a [`duration`], or minutes and seconds as a player shows them.
pub(crate) fn moment(text: &str) -> Parsed<Duration> {
    let Some((minutes, seconds)) = text.rsplit_once(':') else { return duration(text) };
    let seconds = duration(seconds)?;
    let whole = moment(minutes)?.checked_mul(60).and_then(|minutes| minutes.checked_add(seconds));
    whole.ok_or_else(|| "write seconds, such as 1.5, or minutes and seconds, such as 1:07".into())
}

/// The one frame that is wanted.
#[derive(Clone, Copy)]
pub(crate) enum FrameChoice {
    Number(u64),
    Last,
}

pub(crate) fn frame(text: &str) -> Parsed<FrameChoice> {
    match text.trim().parse() {
        Ok(number) => Ok(FrameChoice::Number(number)),
        Err(_) if text.trim().eq_ignore_ascii_case("last") => Ok(FrameChoice::Last),
        Err(_) => Err("write a number, counting from 0, or last".into()),
    }
}

pub(crate) fn frames(text: &str) -> Parsed<RangeInclusive<u64>> {
    let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
    let number = |text: &str, open_end| {
        if text.trim().is_empty() { Some(open_end) } else { text.trim().parse().ok() }
    };
    let range = number(first, 0).zip(number(last, u64::MAX)).map(|(first, last)| first..=last);
    range.ok_or_else(|| {
        "write the first and the last frame, such as 10-59; either may be left out".into()
    })
}

pub(crate) fn speed(text: &str) -> Parsed<f64> {
    text.trim()
        .trim_end_matches(TIMES)
        .trim_end()
        .parse()
        .map_err(|_| "write a factor, such as 2 or 0.5".into())
}

/// The error for options that do not go together.
pub(super) fn usage<T>(message: impl Into<String>) -> pixwring::Result<T> {
    Err(pixwring::Error::argument(message))
}
