//! Variances, covariances and fitted lines, from exact sums.
//!
//! The textbook formulas are safe here, as nothing is rounded before they subtract.

use super::EMPTY;
use super::sum::{Sum, two_product};

/// An exact sum of products.
#[derive(Clone, Debug, Default)]
struct Products {
    rounded: Sum,
    /// What rounding took from each. Kept apart, neither sum tends to spill.
    errors: Sum,
}

impl Products {
    #[inline]
    fn add(&mut self, left: f64, right: f64) {
        let (product, error) = two_product(left, right);
        self.rounded.add(product);
        self.errors.add(error);
    }

    fn merge(&mut self, other: &Products) {
        self.rounded.merge(&other.rounded);
        self.errors.merge(&other.errors);
    }

    fn parts(&self) -> Parts {
        self.rounded.parts().chain(self.errors.parts()).collect()
    }
}

/// Floats whose exact sum is one number.
type Parts = smallvec::SmallVec<[f64; 4]>;

/// `a × b − c × d`, exactly.
fn cross([a, b, c, d]: [&[f64]; 4]) -> Sum {
    let mut result = Sum::default();
    a.iter().for_each(|&left| b.iter().for_each(|&right| result.add_product(left, right)));
    c.iter().for_each(|&left| d.iter().for_each(|&right| result.add_product(-left, right)));
    result
}

/// The sum of the products of the deviations from the means, times the count.
fn comoment(count: u64, products: &Products, [left, right]: [&Sum; 2]) -> Sum {
    cross([
        &products.parts(),
        &[count as f64],
        &Parts::from_iter(left.parts()),
        &Parts::from_iter(right.parts()),
    ])
}

/// Turns a comoment into a sample's variance or covariance, which is empty for fewer than two numbers.
fn sample_covariance(comoment: Sum, count: u64) -> f64 {
    match count.checked_mul(count.saturating_sub(1)) {
        Some(pairs) => comoment.mean(pairs),
        None => comoment.mean(count) / (count - 1) as f64,
    }
}

/// What a variance needs.
#[derive(Clone, Debug, Default)]
pub struct Moments {
    count: u64,
    sum: Sum,
    squares: Products,
}

impl Moments {
    /// Adds a number, which must not be the empty one.
    #[inline]
    pub fn add(&mut self, number: f64) {
        self.count += 1;
        self.sum.add(number);
        self.squares.add(number, number);
    }

    /// Takes out a number that was added.
    #[inline]
    pub fn remove(&mut self, number: f64) {
        self.count -= 1;
        self.sum.add(-number);
        self.squares.add(-number, number);
    }

    pub fn merge(&mut self, other: &Moments) {
        self.count += other.count;
        self.sum.merge(&other.sum);
        self.squares.merge(&other.squares);
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// The sample variance: empty for fewer than two numbers, and not finite if their squares overflow.
    pub fn variance(&self) -> f64 {
        let variance = sample_covariance(self.comoment(), self.count);
        // Only squares that underflow can make it negative.
        if variance < 0.0 { 0.0 } else { variance }
    }

    fn comoment(&self) -> Sum {
        comoment(self.count, &self.squares, [&self.sum; 2])
    }
}

/// What the statistics of pairs need. Each is empty where it is not defined.
#[derive(Clone, Debug, Default)]
pub struct JointMoments {
    x: Moments,
    y: Moments,
    products: Products,
}

impl JointMoments {
    #[inline]
    pub fn add(&mut self, x: f64, y: f64) {
        self.x.add(x);
        self.y.add(y);
        self.products.add(x, y);
    }

    pub fn merge(&mut self, other: &JointMoments) {
        self.x.merge(&other.x);
        self.y.merge(&other.y);
        self.products.merge(&other.products);
    }

    pub fn covariance(&self) -> f64 {
        sample_covariance(self.comoment(), self.x.count)
    }

    pub fn correlation(&self) -> f64 {
        let [x, y] = [&self.x, &self.y].map(|moments| moments.comoment().total());
        // One root keeps a perfect correlation at exactly 1.
        let divisor = if (x * y).is_normal() { (x * y).sqrt() } else { x.sqrt() * y.sqrt() };
        if divisor == 0.0 { EMPTY } else { (self.comoment().total() / divisor).clamp(-1.0, 1.0) }
    }

    pub fn slope(&self) -> f64 {
        self.over_comoment_of_x(self.comoment())
    }

    pub fn intercept(&self) -> f64 {
        let [x, y] = [&self.x, &self.y].map(|moments| Parts::from_iter(moments.sum.parts()));
        self.over_comoment_of_x(cross([&y, &self.x.squares.parts(), &x, &self.products.parts()]))
    }

    fn comoment(&self) -> Sum {
        comoment(self.x.count, &self.products, [&self.x.sum, &self.y.sum])
    }

    fn over_comoment_of_x(&self, dividend: Sum) -> f64 {
        let divisor = self.x.comoment().total();
        if divisor == 0.0 { EMPTY } else { dividend.total() / divisor }
    }
}
