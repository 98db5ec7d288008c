//! Rows side by side. Each step of a rule runs over all of them at once, so its dispatch is paid once and not for each.

use crate::store::Value;

/// Few enough that a rule's registers stay in the nearest cache, and that a byte names a lane.
pub(crate) const LANES: usize = 256;

/// One value for each lane.
pub(crate) type Vector = [Value; LANES];

/// The lanes that are still in play, in order.
#[derive(Clone, Copy)]
pub(crate) struct Lanes {
    chosen: [u8; LANES],
    len: usize,
}

impl Lanes {
    #[inline]
    pub fn first(len: usize) -> Lanes {
        const ALL: [u8; LANES] = {
            let (mut all, mut lane) = ([0; LANES], 0);
            while lane < LANES {
                (all[lane], lane) = (lane as u8, lane + 1);
            }
            all
        };
        Lanes { chosen: ALL, len }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.chosen[..self.len].iter().map(|&lane| usize::from(lane))
    }

    /// No branch depends on `keep`, whose answers a processor cannot predict.
    #[inline]
    pub fn push_if(&mut self, lane: usize, keep: bool) {
        self.chosen[self.len % LANES] = lane as u8;
        self.len += usize::from(keep);
    }

    #[inline]
    pub fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let mut kept = 0;
        for place in 0..self.len.min(LANES) {
            let lane = self.chosen[place];
            self.chosen[kept % LANES] = lane;
            kept += usize::from(keep(usize::from(lane)));
        }
        self.len = kept;
    }

    /// Puts each lane's answer into `result`, and drops the lanes that have none.
    #[inline]
    pub fn compute(&mut self, result: &mut Vector, mut answer: impl FnMut(usize) -> Option<Value>) {
        self.retain(|lane| answer(lane).map(|value| result[lane] = value).is_some());
    }
}
