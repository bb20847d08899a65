//! Numbers and labels from plainly written lines of a file. Anything unusual gives `None`, and R
//! then reads those lines field by field.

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

/// The columns in use of a table with a line for each pair.
#[derive(Default)]
pub struct Table {
    /// The distinct labels, each followed by a newline.
    pub labels: Vec<u8>,
    /// For each column of units, the number of each line's label, from 1.
    pub ends: Vec<Vec<f64>>,
    pub values: Vec<f64>,
}

impl Dialect<'_> {
    /// The fields of a line, without the white space around them.
    fn fields<'t>(&self, line: &'t [u8]) -> impl Iterator<Item = &'t [u8]> + use<'t> {
        let separator = self.separator;
        line.split(move |&byte| separator.map_or(byte == b' ' || byte == b'\t', |own| byte == own))
            .map(<[u8]>::trim_ascii)
            .filter(move |field| separator.is_some() || !field.is_empty())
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

    pub fn numbers(&self, line: &[u8]) -> Option<Vec<f64>> {
        self.fields(line).map(|field| self.number(field)).collect()
    }

    /// A field without its quotes, unless it is blank or has others.
    fn unquoted<'t>(&self, field: &'t [u8]) -> Option<&'t [u8]> {
        let inner = match field {
            [first, inner @ .., last] if [*first, *last] == [self.quote; 2] => inner,
            _ => field,
        };
        (!inner.trim_ascii().is_empty() && !inner.contains(&self.quote)).then_some(inner)
    }

    /// Reads `lines` that all have `width` fields.
    pub fn table<'t>(
        &self,
        lines: impl Iterator<Item = &'t [u8]>,
        width: usize,
        pair: &[usize],
        value: Option<usize>,
    ) -> Option<Table> {
        let mut table = Table { ends: vec![Vec::new(); pair.len()], ..Table::default() };
        let (mut numbers, mut fields) = (HashMap::new(), Vec::new());
        for line in lines {
            fields.clear();
            for field in self.fields(line) {
                fields.push(self.unquoted(field)?);
            }
            if fields.len() != width {
                return None;
            }
            for (&column, end) in pair.iter().zip(&mut table.ends) {
                let next = numbers.len() + 1;
                let number = numbers.entry(fields[column]).or_insert_with(|| {
                    table.labels.extend(fields[column].iter().chain(b"\n"));
                    next
                });
                end.push(*number as f64);
            }
            table.values.push(value.map_or(Some(1.0), |column| self.number(fields[column]))?);
        }
        Some(table)
    }
}
