//! Cuts the lines of a file into fields, and reads those that are plain numbers. Any other field
//! becomes a word in a dictionary, which R interprets.

use robustqap_engine::{Error, Result, Team};
use std::collections::HashMap;
use std::ffi::c_char;
use std::ops::Range;

unsafe extern "C" {
    fn R_strtod(text: *const c_char, end: *mut *mut c_char) -> f64;
    static R_NaReal: f64;
}

/// The bytes of a file, and the lines to read, from 0. Those before them count as empty.
pub struct Text<'t> {
    pub bytes: &'t [u8],
    pub span: Range<usize>,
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
    /// For a table, the usual number of fields, and the one wanted as a value, if any. Otherwise all
    /// are values, and the last of a line is a label too.
    pub table: Option<(usize, Option<usize>)>,
    /// Whether values are read as numbers, or all left as words.
    pub numeric: bool,
}

/// The lines that are not blank. Of a table, `rows` has only the unusual lines, and `labels` and
/// `numbers` have every line. Positions start at 1, for R.
#[derive(Default)]
pub struct Scan {
    /// For each line: its number, its fields, the last that is not blank, and how many are not.
    pub rows: [Vec<i32>; 4],
    /// For each label, each line's word.
    pub labels: Vec<Vec<i32>>,
    /// The values, line after line; missing where blank or a word.
    pub numbers: Vec<f64>,
    /// For each value that is a word: the number of its line, its place there, and the word.
    pub others: [Vec<i32>; 3],
    /// Each word and a newline. The first is blank.
    pub words: Vec<u8>,
}

/// Lets lists grow while there is `room`, in bytes. A file can be far larger than memory.
pub struct Budget<'a> {
    pub team: Team<'a>,
    pub room: f64,
    pub held: usize,
}

impl Budget<'_> {
    #[cold]
    fn grow<T>(&mut self, list: &mut Vec<T>, least: usize) -> Result<()> {
        let more = least + 64 + list.len() / 4;
        // R's copy takes as much again.
        self.held += 2 * more * size_of::<T>();
        if self.held as f64 > self.room || list.try_reserve_exact(more).is_err() {
            return Err(Error::Memory(self.held));
        }
        self.team.check()
    }

    #[inline]
    fn extend<T: Copy>(&mut self, list: &mut Vec<T>, values: &[T]) -> Result<()> {
        if list.capacity() - list.len() < values.len() {
            self.grow(list, values.len())?;
        }
        list.extend_from_slice(values);
        Ok(())
    }

    /// Appends one count to each list.
    #[inline]
    fn append(&mut self, lists: &mut [Vec<i32>], counts: &[usize]) -> Result<()> {
        let integers = counts.iter().map(|&count| count.try_into().unwrap_or(i32::MAX));
        lists.iter_mut().zip(integers).try_for_each(|(list, x)| self.extend(list, &[x]))
    }
}

impl<'t> Text<'t> {
    /// A carriage return ends a line by itself, and so does the end-of-file mark of DOS.
    fn lines(&self) -> impl Iterator<Item = (usize, &'t [u8])> {
        let mut rest = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(self.bytes);
        let lines = std::iter::from_fn(move || {
            let end = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r' | 26));
            let (line, after) = rest.split_at(end.or((!rest.is_empty()).then_some(rest.len()))?);
            rest = after.strip_prefix(b"\r\n").or(after.get(1..)).unwrap_or_default();
            Some(line)
        });
        let skip = self.span.start;
        (0..self.span.end).zip(lines).map(move |(k, line)| (k, if k < skip { &[] } else { line }))
    }

    /// The numbers of the lines that are not empty, and as `words` the lines. It takes only those
    /// `at` some rising positions, if there are any, and at `most` so many lines and bytes.
    pub fn pick(&self, at: &[usize], most: [usize; 2], mut budget: Budget) -> Result<Scan> {
        let mut scan = Scan::default();
        for (k, line) in self.lines().take_while(|(k, _)| at.last().is_none_or(|last| k <= last)) {
            let left = most[1].saturating_sub(scan.words.len());
            if scan.rows[0].len() == most[0] || (left < line.len() && left < most[1]) {
                break;
            } else if !line.is_empty() && (at.is_empty() || at.binary_search(&k).is_ok()) {
                budget.append(&mut scan.rows, &[k + 1])?;
                budget.extend(&mut scan.words, &line[..line.len().min(left)])?;
                budget.extend(&mut scan.words, b"\n")?;
            }
        }
        Ok(scan)
    }
}

/// The distinct words of a text, in its order. Their codes count from 1.
struct Dictionary<'t> {
    words: Vec<&'t [u8]>,
    codes: HashMap<&'t [u8], usize>,
}

impl<'t> Dictionary<'t> {
    /// A sorted table repeats the code of the line `above`, or goes on to the next.
    fn code(&mut self, word: &'t [u8], above: usize, budget: &mut Budget) -> Result<usize> {
        let near = (above..above + 2).find(|code| self.words.get(code - 1) == Some(&word));
        if let Some(code) = near.or_else(|| self.codes.get(word).copied()) {
            return Ok(code);
        }
        // A word also costs an entry here and a string in R.
        budget.held += 128;
        self.codes.try_reserve(1).map_err(|_| Error::Memory(budget.held))?;
        budget.extend(&mut self.words, &[word])?;
        self.codes.insert(word, self.words.len());
        Ok(self.words.len())
    }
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

    pub fn scan(&self, text: &Text, choice: &Choice, mut budget: Budget) -> Result<Scan> {
        let mut codes = vec![1; choice.labels.len() + usize::from(choice.table.is_none())];
        let mut scan = Scan { labels: vec![Vec::new(); codes.len()], ..Scan::default() };
        let blank = &text.bytes[..0];
        let mut words = Dictionary { words: vec![blank], codes: HashMap::from([(blank, 1)]) };
        // SAFETY: R sets this once, when it starts.
        let missing = unsafe { R_NaReal };
        for (k, line) in text.lines() {
            let (start, others) = (scan.numbers.len(), scan.others[0].len());
            let (mut count, mut extent, mut filled, mut last) = (0, 0, 0, blank);
            for field in self.fields(line) {
                if let Some(at) = choice.labels.iter().position(|&at| at == count) {
                    codes[at] = words.code(field, codes[at], &mut budget)?;
                }
                if choice.table.is_none_or(|(_, value)| value == Some(count)) {
                    let number = choice.numeric.then(|| self.number(field)).flatten();
                    budget.extend(&mut scan.numbers, &[number.unwrap_or(missing)])?;
                    if number.is_none() {
                        let word = words.code(field, 1, &mut budget)?;
                        budget.append(&mut scan.others, &[k + 1, count + 1, word])?;
                    }
                }
                count += 1;
                if !field.is_empty() {
                    (extent, filled, last) = (count, filled + 1, field);
                }
            }
            for (code, _) in codes.iter_mut().zip(&choice.labels).filter(|(_, at)| **at >= count) {
                *code = 1;
            }
            if let Some((_, value)) = choice.table {
                if value.is_some_and(|at| at >= count) {
                    budget.extend(&mut scan.numbers, &[missing])?;
                }
                // Between spaces, a blank last field shows only as white space at the line's end.
                count += usize::from(self.separator.is_none() && line.ends_with(b" "));
            } else if filled == 0 {
                scan.numbers.truncate(start);
                scan.others.iter_mut().for_each(|list| list.truncate(others));
                continue;
            } else {
                codes[choice.labels.len()] = words.code(last, 1, &mut budget)?;
            }
            if choice.table.is_none_or(|(width, _)| [count, extent] != [width; 2]) {
                budget.append(&mut scan.rows, &[k + 1, count, extent, filled])?;
            }
            budget.append(&mut scan.labels, &codes)?;
        }
        for part in words.words.into_iter().flat_map(|word| [word, b"\n"]) {
            budget.extend(&mut scan.words, part)?;
        }
        Ok(scan)
    }
}
