//! A small graph as rows of bits, and the greedy steps on it.

use super::bits;

/// An adjacency matrix, whose vertices are numbered from 0.
pub(crate) struct Matrix {
    size: usize,
    words: usize,
    rows: Vec<u64>,
}

impl Matrix {
    pub fn without_edges(size: usize) -> Self {
        let words = bits::words_for(size);
        Self { size, words, rows: vec![0; size * words] }
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        bits::insert(&mut self.rows[a * self.words..], b);
        bits::insert(&mut self.rows[b * self.words..], a);
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn has_no_edge(&self) -> bool {
        bits::is_empty(&self.rows)
    }

    /// The length of a row, and of any set of vertices.
    pub(super) fn words(&self) -> usize {
        self.words
    }

    #[inline]
    pub(super) fn row(&self, vertex: usize) -> &[u64] {
        &self.rows[vertex * self.words..][..self.words]
    }

    /// The reverse of a degeneracy order, in which a vertex of least degree is always removed next.
    pub(super) fn densest_first(&self) -> Vec<u32> {
        let mut degrees = Vec::from_iter((0..self.size).map(|each| bits::count(self.row(each))));
        let mut order = Vec::from_iter(0..self.size as u32);
        for last in (1..self.size).rev() {
            let weakest = (0..=last).min_by_key(|&place| degrees[order[place] as usize]);
            order.swap(weakest.unwrap_or(last), last);
            for neighbour in bits::members(self.row(order[last] as usize)) {
                degrees[neighbour] -= 1;
            }
        }
        order
    }

    /// The same graph, with each vertex numbered by its place in `order`.
    pub(super) fn renumbered(&self, order: &[u32]) -> Self {
        let mut places = vec![0; self.size];
        for (place, &vertex) in order.iter().enumerate() {
            places[vertex as usize] = place;
        }
        let mut matrix = Self::without_edges(self.size);
        for (place, &vertex) in order.iter().enumerate() {
            let row = &mut matrix.rows[place * self.words..];
            for neighbour in bits::members(self.row(vertex as usize)) {
                bits::insert(row, places[neighbour]);
            }
        }
        matrix
    }

    /// Adds the lowest candidate that adjoins all the vertices so far, until none does.
    pub(super) fn greedy_clique(&self, mut candidates: Vec<u64>) -> Vec<u32> {
        let mut clique = Vec::new();
        while let Some(vertex) = bits::lowest(&candidates) {
            clique.push(vertex as u32);
            bits::intersect(&mut candidates, self.row(vertex));
        }
        clique
    }

    /// The colours of a greedy colouring. No clique has more vertices than that.
    pub(super) fn greedy_colours(&self) -> u32 {
        let mut uncoloured = bits::all_below(self.size);
        let mut scratch = vec![0; self.words];
        let mut colours = 0;
        while self.take_colour_class(&mut uncoloured, &mut scratch) > 0 {
            colours += 1;
        }
        colours
    }

    /// Removes a greedy independent set from `uncoloured`, lowest vertex first, and returns its
    /// size. `fitting` is scratch space of the same length.
    #[inline]
    pub(super) fn take_colour_class(&self, uncoloured: &mut [u64], fitting: &mut [u64]) -> u64 {
        fitting.copy_from_slice(uncoloured);
        let mut taken = 0;
        for place in 0..self.words {
            let mut word = fitting[place];
            while let Some(vertex) = bits::in_word(place, word).next() {
                let row = self.row(vertex);
                bits::remove(uncoloured, vertex);
                word &= (word - 1) & !row[place];
                for (later, adjoined) in fitting[place + 1..].iter_mut().zip(&row[place + 1..]) {
                    *later &= !adjoined;
                }
                taken += 1;
            }
        }
        taken
    }
}
