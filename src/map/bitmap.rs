//! A rectangle of bits that tests a run of a row a word at a time.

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
    #[inline]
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

    /// The (column, row) of every set bit, row by row.
    pub fn ones(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.words.iter().enumerate().flat_map(move |(index, &word)| {
            let (row, first) = (index / self.words_per_row, index % self.words_per_row * 64);
            let lowest_cleared = |&bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(word).filter(|&bits| bits != 0), lowest_cleared)
                .map(move |bits| (first + bits.trailing_zeros() as usize, row))
        })
    }

    /// This bitmap with rows and columns exchanged.
    pub fn transposed(&self) -> Self {
        let mut result = Self::new(self.height, self.width);
        self.ones().for_each(|(column, row)| result.set(row, column));
        result
    }
}
