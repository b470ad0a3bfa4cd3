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
        let count = self.bytes[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        (count > 0).then_some(())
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
            let Some(length) = parse_object(&bytes, &mut quick) else { continue };
            assert_eq!(super::super::json::parse_strictly(&bytes, &mut full).ok(), Some(length));
            assert_eq!(quick, full);
            accepted += 1;
        }
        assert!(accepted > 5000, "{accepted}");
    }
}
