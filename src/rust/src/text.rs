//! Cuts the lines of a file into fields, and reads those that are plain numbers. Any other field
//! becomes a word in a dictionary, which R interprets.

use robustqap_engine::{Error, Result};
use std::collections::HashMap;
use std::ffi::c_char;

unsafe extern "C" {
    fn R_strtod(text: *const c_char, end: *mut *mut c_char) -> f64;
    static R_NaReal: f64;
}

/// How a file writes its fields.
pub struct Dialect<'a> {
    /// `None` for white space.
    pub separator: Option<u8>,
    pub quote: u8,
    pub decimal: u8,
    pub missing: Vec<&'a [u8]>,
}

/// The fields to read. Positions count from 0.
pub struct Choice {
    /// Those wanted as text.
    pub labels: Vec<usize>,
    /// Those wanted as values. With `None`, all are, and the last of a line is a label too.
    pub values: Option<Vec<usize>>,
    /// Whether values are read as numbers, or all left as words.
    pub numeric: bool,
}

/// The lines that are not blank. Counts and positions are doubles and start at 1, for R.
#[derive(Default)]
pub struct Scan {
    /// How many lines there are, blank ones included.
    pub total: usize,
    /// For each line: its number, its fields, the last that is not blank, and how many are not.
    pub lines: [Vec<f64>; 4],
    /// For each label, each line's word; 0 is blank.
    pub labels: Vec<Vec<f64>>,
    /// The values, line after line; missing where blank or a word.
    pub numbers: Vec<f64>,
    /// The positions in `numbers` that hold a word, and those words.
    pub others: [Vec<f64>; 2],
    /// How many bytes precede each word, and how many it has. They are in the order of the text.
    pub words: [Vec<f64>; 2],
}

/// Appends one value to each list. A file can be far larger than memory.
fn append<const N: usize>(lists: [&mut Vec<f64>; N], values: [f64; N]) -> Result<()> {
    for (list, value) in lists.into_iter().zip(values) {
        list.try_reserve(1).map_err(|_| Error::Memory(16 * list.len()))?;
        list.push(value);
    }
    Ok(())
}

impl Dialect<'_> {
    fn parts(&self, byte: u8) -> bool {
        self.separator.map_or(byte == b' ' || byte == b'\t', |own| byte == own)
    }

    /// Drops the white space before a field, unless it is the separator.
    fn skip_space<'t>(&self, text: &'t [u8]) -> &'t [u8] {
        let is_space = |byte: &&u8| byte.is_ascii_whitespace() && Some(**byte) != self.separator;
        &text[text.iter().take_while(is_space).count()..]
    }

    /// What is between the quotes of a field that `text` starts with, and where the field ends.
    /// A quote inside is doubled or follows a backslash; any other makes the field plain text.
    fn quoted<'t>(&self, text: &'t [u8]) -> Option<(&'t [u8], usize)> {
        let mut at = (*text.first()? == self.quote).then_some(1)?;
        loop {
            at += text[at..].iter().position(|&byte| byte == self.quote)? + 1;
            let after =
                if self.separator.is_some() { self.skip_space(&text[at..]) } else { &text[at..] };
            let ends = after.first().is_none_or(|&byte| self.parts(byte));
            if text[at - 2] == b'\\' && (!ends || self.separator.is_none()) {
                continue;
            } else if ends {
                return Some((&text[1..at - 1], text.len() - after.len()));
            }
            at += (text[at] == self.quote).then_some(1)?;
        }
    }

    /// The fields of a line, without their quotes and the white space around them.
    fn fields<'t>(&self, line: &'t [u8]) -> impl Iterator<Item = &'t [u8]> {
        let mut rest = Some(line);
        std::iter::from_fn(move || {
            let text = self.skip_space(rest?);
            if text.is_empty() && self.separator.is_none() {
                return None;
            }
            let (field, end) = self.quoted(text).unwrap_or_else(|| {
                let end = text.iter().position(|&byte| self.parts(byte)).unwrap_or(text.len());
                (&text[..end], end)
            });
            rest = text.get(end + 1..);
            Some(field.trim_ascii())
        })
    }

    /// The value of up to 15 digits, where R is sure to find the same. R divides by a power of ten
    /// in extended precision and rounds again, which can matter only next to a midpoint.
    fn short_decimal(&self, text: &[u8]) -> Option<f64> {
        let (mut whole, mut power, mut marked) = (0_u64, 1_u64, false);
        for &byte in Some(text).filter(|text| text.len() <= 16)? {
            if byte.is_ascii_digit() {
                whole = 10 * whole + u64::from(byte - b'0');
                power *= if marked { 10 } else { 1 };
            } else if byte != self.decimal || std::mem::replace(&mut marked, true) {
                return None;
            }
        }
        let (exact, power) = (whole < 1 << 53 && text.len() > usize::from(marked), power as f64);
        let value = whole as f64 / power;
        let nudged = value - 1.01 * value.mul_add(power, -(whole as f64)) / power;
        (exact && nudged == value).then_some(value)
    }

    /// The value is the one that R gives, so that equal cells stay equal whichever way each is read.
    fn number(&self, field: &[u8]) -> Option<f64> {
        let digits = field.strip_prefix(b"-").or(field.strip_prefix(b"+")).unwrap_or(field);
        if let Some(size) = self.short_decimal(digits) {
            return Some(if field[0] == b'-' { -size } else { size });
        }
        let mut text = [0; 64];
        let mut plain = field.len() < text.len() && field.last().is_some_and(u8::is_ascii_digit);
        for (out, &byte) in text.iter_mut().zip(field) {
            plain &=
                byte == self.decimal || matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'e' | b'E');
            *out = if byte == self.decimal { b'.' } else { byte };
        }
        if !(plain || digits == b"Inf" || digits == b"inf") {
            // SAFETY: R sets this once, when it starts.
            return (field.is_empty() || self.missing.contains(&field))
                .then_some(unsafe { R_NaReal });
        }
        let mut end = std::ptr::null_mut();
        // SAFETY: `text` ends in a zero. The function neither allocates nor jumps.
        let value = unsafe { R_strtod(text.as_ptr().cast(), &mut end) };
        (end.addr() == text[field.len()..].as_ptr().addr()).then_some(value)
    }

    /// Reads `text`, whose lines each end in a newline.
    pub fn scan<'t>(&self, text: &'t [u8], choice: &Choice) -> Result<Scan> {
        let whole = choice.values.is_none();
        let mut codes = vec![0.0; choice.labels.len() + usize::from(whole)];
        let mut scan = Scan { labels: vec![Vec::new(); codes.len()], ..Scan::default() };
        let mut latest = vec![(&text[..0], 0.0); codes.len()];
        let mut dictionary = HashMap::new();
        let mut word = |field: &'t [u8]| {
            if field.is_empty() {
                return Ok(0.0);
            }
            dictionary.try_reserve(1).map_err(|_| Error::Memory(64 * dictionary.len()))?;
            let next = dictionary.len() as f64 + 1.0;
            let code = *dictionary.entry(field).or_insert(next);
            if code == next {
                let before = field.as_ptr().addr() - text.as_ptr().addr();
                append(scan.words.each_mut(), [before as f64, field.len() as f64])?;
            }
            Ok(code)
        };
        // SAFETY: R sets this once, when it starts.
        let missing = unsafe { R_NaReal };
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            scan.total += 1;
            let line = line.strip_suffix(b"\n").unwrap_or(line);
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            let (start, mut count, mut extent, mut filled) = (scan.numbers.len(), 0, 0, 0);
            let mut last = &line[..0];
            codes.fill(0.0);
            for field in self.fields(line) {
                if let Some(at) = choice.labels.iter().position(|&at| at == count) {
                    // A sorted table names one unit in many lines running.
                    if field != latest[at].0 {
                        latest[at] = (field, word(field)?);
                    }
                    codes[at] = latest[at].1;
                }
                if choice.values.as_ref().is_none_or(|values| values.contains(&count)) {
                    let number =
                        (choice.numeric || field.is_empty()).then(|| self.number(field)).flatten();
                    append([&mut scan.numbers], [number.unwrap_or(missing)])?;
                    if number.is_none() {
                        append(scan.others.each_mut(), [scan.numbers.len() as f64, word(field)?])?;
                    }
                }
                count += 1;
                if !field.is_empty() {
                    (extent, filled, last) = (count, filled + 1, field);
                }
            }
            if filled == 0 {
                scan.numbers.truncate(start);
                continue;
            }
            if let Some(values) = &choice.values {
                while scan.numbers.len() < start + values.len() {
                    append([&mut scan.numbers], [missing])?;
                }
                // Between spaces, a blank last field shows only as white space at the line's end.
                count += usize::from(self.separator.is_none() && line.ends_with(b" "));
            } else {
                codes[choice.labels.len()] = word(last)?;
            }
            append(scan.lines.each_mut(), [scan.total, count, extent, filled].map(|x| x as f64))?;
            for (labels, &code) in scan.labels.iter_mut().zip(&codes) {
                append([labels], [code])?;
            }
        }
        Ok(scan)
    }
}
