//! Sorts the items or entries that follow one another in a JSON text, by their bytes.

/// Up to so many, comparing each with all, with no branch, is quicker than sorting.
const FEW: usize = 8;

/// Room that one run after another uses.
#[derive(Default)]
pub(super) struct Sorter {
    unsorted: Vec<u8>,
    spans: Vec<Span>,
}

impl Sorter {
    /// `bounds` has where each item or the comma before it begins, and then where the last ends.
    #[inline]
    pub(super) fn sort(&mut self, json: &mut [u8], bounds: &[usize]) -> Option<()> {
        let Self { unsorted, spans } = self;
        spans.clear();
        spans.extend(bounds.array_windows().map(|&[start, end]| Span::new(json, start, end)));
        let (start, end) = (spans.first()?.start, *bounds.last()?);
        if spans.len() > FEW || !place_by_heads(spans) {
            place_by_bytes(spans, json);
        }
        let run = json.get_mut(start..end)?;
        unsorted.clear();
        unsorted.extend_from_slice(run);
        for span in spans {
            let own = span.of(unsorted, start);
            let (before, rest) = run.split_at_mut_checked(span.place)?;
            rest.get_mut(..own.len())?.copy_from_slice(own);
            *before.last_mut().unwrap_or(&mut 0) = b',';
        }
        Some(())
    }
}

/// It fails if two heads are equal.
#[inline]
fn place_by_heads(spans: &mut [Span]) -> bool {
    let mut equals = 0_usize;
    for at in 0..spans.len() {
        let (head, mut place) = (spans.get(at).map_or(0, |span| span.head), 0_usize);
        for other in &*spans {
            place = place.wrapping_add(other.room().wrapping_mul((other.head < head).into()));
            equals = equals.wrapping_add((other.head == head).into());
        }
        spans.get_mut(at).into_iter().for_each(|span| span.place = place);
    }
    equals == spans.len()
}

fn place_by_bytes(spans: &mut [Span], json: &[u8]) {
    spans.sort_unstable_by(|one, other| {
        one.head.cmp(&other.head).then_with(|| one.of(json, 0).cmp(other.of(json, 0)))
    });
    let mut place = 0_usize;
    for span in spans {
        (span.place, place) = (place, place.wrapping_add(span.room()));
    }
}

/// One item or entry, without its comma.
struct Span {
    /// Its first bytes as a number, which settles most comparisons. No JSON has a zero byte.
    head: u64,
    start: usize,
    end: usize,
    /// How far into the sorted run it goes.
    place: usize,
}

impl Span {
    #[inline]
    fn new(json: &[u8], start: usize, end: usize) -> Self {
        let start = start.wrapping_add(usize::from(json.get(start) == Some(&b',')));
        let own = json.get(start..end).unwrap_or_default();
        let short = || std::array::from_fn(|at| own.get(at).copied().unwrap_or(0));
        let head = u64::from_be_bytes(own.first_chunk().copied().unwrap_or_else(short));
        Self { head, start, end, place: 0 }
    }

    /// Its length with a comma.
    #[inline]
    fn room(&self) -> usize {
        self.end.wrapping_sub(self.start).wrapping_add(1)
    }

    /// Its bytes, in a copy of the text from `offset` on.
    #[inline]
    fn of<'a>(&self, json: &'a [u8], offset: usize) -> &'a [u8] {
        json.get(self.start.wrapping_sub(offset)..self.end.wrapping_sub(offset)).unwrap_or_default()
    }
}
