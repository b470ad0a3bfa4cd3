//! A sum of finite numbers as one long integer, for what two floats cannot hold.

const LIMB_BITS: usize = 32;

/// A sum in fixed point. Limb `i` counts units of `2^(32 × (first + i) − 1074)`, and only the range in use is
/// stored. Limbs are so much wider than their step that carries can wait until the sum is read.
#[derive(Clone, Debug, Default)]
pub struct ExactSum {
    first: usize,
    limbs: Vec<i128>,
}

impl ExactSum {
    pub fn add(&mut self, number: f64) {
        if number == 0.0 {
            return;
        }
        let bits = number.abs().to_bits();
        let position = (bits >> 52).saturating_sub(1) as usize;
        let mantissa = i128::from(bits - ((position as u64) << 52)) << (position % LIMB_BITS);
        *self.limb(position / LIMB_BITS) += if number < 0.0 { -mantissa } else { mantissa };
    }

    pub fn merge(&mut self, other: &ExactSum) {
        for (index, limb) in other.limbs.iter().enumerate() {
            *self.limb(other.first + index) += limb;
        }
    }

    /// The nearest `f64`, or an infinity.
    pub fn rounded(&self) -> f64 {
        match self.digits(1) {
            Some(digits) => self.round(digits),
            None => -self.round(self.digits(-1).unwrap_or_default()),
        }
    }

    fn limb(&mut self, place: usize) -> &mut i128 {
        if self.limbs.is_empty() {
            self.first = place;
        } else if place < self.first {
            self.limbs.splice(..0, std::iter::repeat_n(0, self.first - place));
            self.first = place;
        }
        let index = place - self.first;
        if index >= self.limbs.len() {
            self.limbs.resize(index + 1, 0);
        }
        &mut self.limbs[index]
    }

    /// The sum times `sign` with all carries done, lowest digit first; `None` if that is negative.
    fn digits(&self, sign: i128) -> Option<Vec<u32>> {
        let mut carry = 0;
        let next_digit = |limb: &i128| {
            let value = carry + limb * sign;
            carry = value >> LIMB_BITS;
            value as u32
        };
        let digits = self.limbs.iter().chain(&[0; 4]).map(next_digit).collect();
        (carry == 0).then_some(digits)
    }

    fn round(&self, mut digits: Vec<u32>) -> f64 {
        let mut top = 0u128;
        while top >> 64 == 0
            && let Some(digit) = digits.pop()
        {
            top = top << LIMB_BITS | u128::from(digit);
        }
        // The digits left over matter only to break a tie, which one low bit does as well.
        top |= u128::from(digits.iter().any(|&digit| digit != 0));
        // The scale is applied in halves, since it may itself be out of range.
        let power = ((self.first + digits.len()) * LIMB_BITS) as i64 - 1074;
        let half_scale = f64::from_bits(((power / 2 + 1023) as u64) << 52);
        top as f64 * half_scale * half_scale
    }
}
