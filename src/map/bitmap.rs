//! A rectangle of bits that tests a run of a row a word at a time.

use std::ops::Range;

/// A rectangle of bits, stored row by row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    width: usize,
    height: usize,
    words_per_row: usize,
    words: Vec<u64>,
}

impl Bitmap {
    /// A bitmap with no bit set.
    pub fn new(width: usize, height: usize) -> Self {
        let words_per_row = width.div_ceil(64);
        Self { width, height, words_per_row, words: vec![0; words_per_row * height] }
    }

    /// A bitmap whose bit (column, row) is `is_set(column, row)`.
    pub fn from_fn(width: usize, height: usize, is_set: impl Fn(usize, usize) -> bool) -> Self {
        let mut bitmap = Self::new(width, height);
        for (row, words) in bitmap.words.chunks_mut(bitmap.words_per_row.max(1)).enumerate() {
            for (word, first) in words.iter_mut().zip((0..width).step_by(64)) {
                for column in first..width.min(first + 64) {
                    *word |= u64::from(is_set(column, row)) << (column - first);
                }
            }
        }
        bitmap
    }

    /// Bits in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The bit at (`column`, `row`), which must be inside.
    #[inline]
    pub fn get(&self, column: usize, row: usize) -> bool {
        self.words[row * self.words_per_row + column / 64] >> (column % 64) & 1 == 1
    }

    /// Sets the bit at (`column`, `row`), which must be inside.
    #[inline]
    pub fn set(&mut self, column: usize, row: usize) {
        self.words[row * self.words_per_row + column / 64] |= 1 << (column % 64);
    }

    /// Whether any bit of `row` from column `first` to column `last`, both included, is set.
    #[inline(always)]
    pub fn any_in_row(&self, row: usize, first: usize, last: usize) -> bool {
        let base = row * self.words_per_row;
        let (head, tail) = (base + first / 64, base + last / 64);
        let (from_first, to_last) = (u64::MAX << (first % 64), u64::MAX >> (63 - last % 64));
        if head == tail {
            return self.words[head] & from_first & to_last != 0;
        }
        self.words[head] & from_first != 0
            || self.words[tail] & to_last != 0
            || self.words[head + 1..tail].iter().any(|&word| word != 0)
    }

    /// Those of `rows` with a bit set in `columns`, of which there must be 1 to 64.
    #[inline]
    pub(super) fn rows_with_any(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> impl Iterator<Item = usize> {
        let (head, tail) = (columns.start / 64, (columns.end - 1) / 64);
        let mask = u128::from(u64::MAX >> (64 - columns.len())) << (columns.start % 64);
        rows.filter(move |row| {
            let base = row * self.words_per_row;
            self.words[base + head] & mask as u64 | self.words[base + tail] & (mask >> 64) as u64
                != 0
        })
    }

    /// The 64 bits of `row` from column `64 * index` on. Bits outside the bitmap count as set.
    #[inline]
    pub(super) fn word_or_ones(&self, row: usize, index: usize) -> u64 {
        if row >= self.height || index >= self.words_per_row {
            return u64::MAX;
        }
        let beyond = u64::MAX.checked_shl((self.width - 64 * index).min(64) as u32).unwrap_or(0);
        self.words[row * self.words_per_row + index] | beyond
    }

    /// The (column, row) of every set bit, row by row.
    pub fn ones(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.words.iter().enumerate().flat_map(move |(index, &word)| {
            let (row, first) = (index / self.words_per_row, index % self.words_per_row * 64);
            let lowest_cleared = |&bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(word).filter(|&bits| bits != 0), lowest_cleared)
                .map(move |bits| (first + bits.trailing_zeros() as usize, row))
        })
    }

    /// One row in which a bit is set if it is set in any of `rows`.
    pub fn merged_rows(&self, rows: Range<usize>) -> Self {
        let mut result = Self::new(self.width, 1);
        for row in rows {
            let words = &self.words[row * self.words_per_row..];
            result.words.iter_mut().zip(words).for_each(|(merged, word)| *merged |= word);
        }
        result
    }

    /// This bitmap with rows and columns exchanged.
    pub fn transposed(&self) -> Self {
        let mut result = Self::new(self.height, self.width);
        for (band, rows) in self.words.chunks(64 * self.words_per_row.max(1)).enumerate() {
            for word in 0..self.words_per_row {
                let mut square = [0; 64];
                let column_of_words = rows[word..].iter().step_by(self.words_per_row);
                square.iter_mut().zip(column_of_words).for_each(|(to, from)| *to = *from);
                transpose_square(&mut square);
                for (row, bits) in (word * 64..self.width).zip(square) {
                    result.words[row * result.words_per_row + band] = bits;
                }
            }
        }
        result
    }
}

/// Transposes 64 x 64 bits by exchanging ever smaller off-diagonal quarters.
fn transpose_square(square: &mut [u64; 64]) {
    for size in [32, 16, 8, 4, 2, 1] {
        let low_halves = u64::MAX / ((1 << size) + 1);
        for row in (0..64).filter(|row| row & size == 0) {
            let difference = ((square[row] >> size) ^ square[row + size]) & low_halves;
            square[row] ^= difference << size;
            square[row + size] ^= difference;
        }
    }
}
