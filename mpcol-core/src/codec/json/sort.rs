//! Sorts the items or entries that follow one another in a JSON text, by their bytes.

/// Room that one run after another uses.
#[derive(Default)]
pub(super) struct Sorter {
    sorted: Vec<u8>,
    spans: Vec<Span>,
}

impl Sorter {
    /// `bounds` has where each item or the comma before it begins, and then where the last ends.
    pub(super) fn sort(&mut self, json: &mut [u8], bounds: &[usize]) -> Option<()> {
        let Self { sorted, spans } = self;
        spans.clear();
        spans.extend(bounds.array_windows().map(|&[start, end]| Span::new(json, start, end)));
        let run = spans.first()?.start..*bounds.last()?;
        spans.sort_unstable_by(|one, other| {
            one.head.cmp(&other.head).then_with(|| one.of(json).cmp(other.of(json)))
        });
        sorted.clear();
        for span in spans {
            sorted.extend_from_slice(span.of(json));
            sorted.push(b',');
        }
        json.get_mut(run.clone())?.copy_from_slice(sorted.get(..run.len())?);
        Some(())
    }
}

/// One item or entry, without its comma.
struct Span {
    /// Its first bytes as a number, which settles most comparisons. No JSON has a zero byte.
    head: u64,
    start: usize,
    end: usize,
}

impl Span {
    #[inline]
    fn new(json: &[u8], start: usize, end: usize) -> Self {
        let start = start.saturating_add(usize::from(json.get(start) == Some(&b',')));
        let own = json.get(start..end).unwrap_or_default();
        let short = || std::array::from_fn(|at| own.get(at).copied().unwrap_or(0));
        let head = u64::from_be_bytes(own.first_chunk().copied().unwrap_or_else(short));
        Self { head, start, end }
    }

    #[inline]
    fn of<'a>(&self, json: &'a [u8]) -> &'a [u8] {
        json.get(self.start..self.end).unwrap_or_default()
    }
}
