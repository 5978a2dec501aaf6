//! Sorts adjacent items or entries inside a JSON text, by their bytes.

/// Buffers that are reused from one region to the next.
#[derive(Default)]
pub(super) struct RegionSorter {
    sorted: Vec<u8>,
    spans: Vec<ItemSpan>,
}

impl RegionSorter {
    /// Sorts one region in place. `offsets` holds the start of each item, or of the comma before
    /// it, and then the end of the last item.
    pub(super) fn sort(&mut self, json: &mut [u8], offsets: &[usize]) -> Option<()> {
        let Self { sorted, spans } = self;
        spans.clear();
        spans.extend(offsets.array_windows().map(|&[start, end]| ItemSpan::new(json, start, end)));
        let region = spans.first()?.start..*offsets.last()?;
        spans.sort_unstable_by(|one, other| {
            one.prefix.cmp(&other.prefix).then_with(|| one.bytes(json).cmp(other.bytes(json)))
        });
        sorted.clear();
        for span in spans {
            sorted.extend_from_slice(span.bytes(json));
            sorted.push(b',');
        }
        json.get_mut(region.clone())?.copy_from_slice(sorted.get(..region.len())?);
        Some(())
    }
}

/// One item or entry, without its comma.
struct ItemSpan {
    /// The first eight bytes as a number, which decides most comparisons. A shorter item is padded
    /// with zeros. It still sorts correctly, because JSON never contains a zero byte.
    prefix: u64,
    start: usize,
    end: usize,
}

impl ItemSpan {
    #[inline]
    fn new(json: &[u8], start: usize, end: usize) -> Self {
        let start = start.saturating_add(usize::from(json.get(start) == Some(&b',')));
        let item = json.get(start..end).unwrap_or_default();
        let padded = || std::array::from_fn(|at| item.get(at).copied().unwrap_or(0));
        let prefix = u64::from_be_bytes(item.first_chunk().copied().unwrap_or_else(padded));
        Self { prefix, start, end }
    }

    #[inline]
    fn bytes<'a>(&self, json: &'a [u8]) -> &'a [u8] {
        json.get(self.start..self.end).unwrap_or_default()
    }
}
