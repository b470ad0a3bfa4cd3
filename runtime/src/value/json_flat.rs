//! A quick way through the commonest JSON object: one line of plain strings, numbers and words.

use std::ops::Range;

use smallvec::SmallVec;

use super::json::Member;

/// As `json::parse_object`. It gives `None` for whatever else it meets, right or wrong: nesting, escapes, line ends.
pub fn parse_object<'a>(bytes: &'a [u8], members: &mut Vec<Member<'a>>) -> Option<usize> {
    let mut places = SmallVec::<[_; 32]>::new();
    let mut cursor = Cursor { bytes, at: 0 };
    cursor.pass(b'{')?;
    loop {
        let key = cursor.string()?;
        cursor.pass(b':')?;
        places.push((key.start + 1..key.end - 1, cursor.value()?));
        if bytes.get(cursor.at) == Some(&b'}') {
            break;
        }
        cursor.pass(b',')?;
    }
    let text = simdutf8::basic::from_utf8(&bytes[..=cursor.at]).ok()?;
    members.clear();
    members.extend(places.iter().map(|(key, value)| (text[key.clone()].into(), text[value.clone()].into())));
    Some(text.len())
}

/// What stands between the values of a flat object: its keys and signs, exactly as written. Most rows of a file
/// share these with the row before, so they need only be compared, not parsed.
#[derive(Default)]
pub struct Template {
    /// What comes before each value.
    gaps: Vec<Gap>,
}

struct Gap {
    text: Box<[u8]>,
    /// Its first sixteen bytes, and which of those it has.
    start: u128,
    mask: u128,
}

impl Template {
    /// The template of the object at the start of `bytes`, if that is flat.
    pub fn of(bytes: &[u8]) -> Option<Template> {
        let (mut cursor, mut gaps) = (Cursor { bytes, at: 0 }, Vec::new());
        while gaps.is_empty() || bytes.get(cursor.at) != Some(&b'}') {
            let from = cursor.at;
            cursor.pass(if gaps.is_empty() { b'{' } else { b',' })?;
            cursor.string()?;
            cursor.pass(b':')?;
            let text = &bytes[from..cursor.at];
            let start = text.iter().take(16).rev().fold(0, |start, &byte| start << 8 | u128::from(byte));
            gaps.push(Gap { text: text.into(), start, mask: u128::MAX >> (8 * (16 - text.len().min(16))) });
            cursor.value()?;
        }
        Some(Template { gaps })
    }

    /// The length of the object at the start of `bytes`, if it is sound and has this template.
    #[inline]
    pub fn measure(&self, bytes: &[u8]) -> Option<usize> {
        let end = self.visit(bytes, self.gaps.len(), |_, _| Some(()))?;
        let is_text = |object: &[u8]| object.is_ascii() || simdutf8::basic::from_utf8(object).is_ok();
        (bytes.get(end) == Some(&b'}') && is_text(&bytes[..end])).then_some(end + 1)
    }

    /// Gives `visit` each of the first `count` values with its place, for as long as the object has this template.
    /// The result is where the last of them ends.
    #[inline]
    pub fn visit(
        &self,
        bytes: &[u8],
        count: usize,
        mut visit: impl FnMut(usize, &[u8]) -> Option<()>,
    ) -> Option<usize> {
        let mut cursor = Cursor { bytes, at: 0 };
        for (place, gap) in self.gaps.get(..count).filter(|gaps| !gaps.is_empty())?.iter().enumerate() {
            let rest = &bytes[cursor.at..];
            let starts_alike = u128::from_le_bytes(*rest.first_chunk()?) & gap.mask == gap.start;
            (starts_alike && (gap.text.len() <= 16 || rest.starts_with(&gap.text))).then_some(())?;
            cursor.at += gap.text.len();
            // A number with an exponent would otherwise be cut short.
            let value = cursor.value().filter(|value| matches!(bytes.get(value.end), Some(b',' | b'}')))?;
            visit(place, &bytes[value])?;
        }
        Some(cursor.at)
    }
}

struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    /// Passes a sign, and one space after it.
    #[inline(always)]
    fn pass(&mut self, sign: u8) -> Option<()> {
        self.accept(|byte| byte == sign).then_some(())?;
        self.accept(|byte| byte == b' ');
        Some(())
    }

    #[inline(always)]
    fn accept(&mut self, test: impl Fn(u8) -> bool) -> bool {
        let is_next = self.bytes.get(self.at).is_some_and(|&byte| test(byte));
        self.at += usize::from(is_next);
        is_next
    }

    /// A string with its quotes. It is searched eight bytes at a time.
    #[inline(always)]
    fn string(&mut self) -> Option<Range<usize>> {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        // Sets the high bit of the first byte that is less than `least`, and perhaps of later ones.
        let below = |word: u64, least: u64| word.wrapping_sub(ONES * least) & !word & (ONES * 0x80);
        let start = self.at;
        self.accept(|byte| byte == b'"').then_some(())?;
        loop {
            let word = u64::from_le_bytes(*self.bytes.get(self.at..)?.first_chunk()?);
            let is = |sign: u8| below(word ^ (ONES * u64::from(sign)), 1);
            let stops = is(b'"') | is(b'\\') | below(word, 0x20);
            self.at += stops.trailing_zeros() as usize / 8;
            if stops != 0 {
                break;
            }
        }
        self.accept(|byte| byte == b'"').then_some(())?;
        Some(start..self.at)
    }

    #[inline(always)]
    fn value(&mut self) -> Option<Range<usize>> {
        let (start, rest) = (self.at, &self.bytes[self.at..]);
        match rest.first()? {
            b'"' => return self.string(),
            b'-' | b'0'..=b'9' => {}
            _ => {
                let word =
                    ["null", "true", "false"].into_iter().find(|word| rest.starts_with(word.as_bytes()))?;
                self.at += word.len();
                return Some(start..self.at);
            }
        }
        self.accept(|byte| byte == b'-');
        if !self.accept(|byte| byte == b'0') {
            self.digits()?;
        }
        if self.accept(|byte| byte == b'.') {
            self.digits()?;
        }
        Some(start..self.at)
    }

    #[inline(always)]
    fn digits(&mut self) -> Option<()> {
        let start = self.at;
        loop {
            let values = u64::from_le_bytes(*self.bytes.get(self.at..)?.first_chunk()?)
                ^ u64::from_le_bytes([b'0'; 8]);
            // Adding six carries into the high half of a byte that is more than nine.
            let others =
                (values | values.wrapping_add(u64::from_le_bytes([6; 8]))) & u64::from_le_bytes([0xF0; 8]);
            self.at += others.trailing_zeros() as usize / 8;
            if others != 0 {
                return (self.at > start).then_some(());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_accepted_is_what_the_full_parser_gives() {
        let sound =
            r#"{"id": -10.25,"a longer key":"café au lait", "": null,"ok":true,"n":0,"s":""}        "#;
        let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let mut bytes = sound.as_bytes().to_vec();
            for _ in 0..random.usize(..3) {
                let at = random.usize(..bytes.len());
                let byte = random.choice(b"\"\\\n\0 0.e-,:{}[x\xC3\xFF").copied();
                bytes.splice(at..at + random.usize(..2), byte.filter(|_| random.bool()));
            }
            let (mut quick, mut full) = (Vec::new(), Vec::new());
            bytes.extend([b' '; 16]);
            let measured = Template::of(sound.as_bytes()).unwrap().measure(&bytes);
            assert!(measured.is_some() || !bytes.starts_with(sound.as_bytes()));
            let parsed = parse_object(&bytes, &mut quick);
            assert!(measured.is_none() || measured == parsed);
            let Some(length) = parsed else { continue };
            assert_eq!(super::super::json::parse_strictly(&bytes, &mut full).ok(), Some(length));
            assert_eq!(quick, full);
            accepted += 1;
        }
        assert!(accepted > 5000, "{accepted}");
    }
}
