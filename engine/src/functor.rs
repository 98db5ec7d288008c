use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lanes::{Lanes, Vector};
use crate::store::Value;

pub(crate) type Function = Arc<dyn Fn(&[Value]) -> Option<Value> + Send + Sync>;

/// Takes the registers, those among them that hold the operands, and the one for the result.
type OverLanes = Arc<dyn Fn(&[Vector], &[usize], &mut Vector, &mut Lanes) + Send + Sync>;

/// A functor for one row, and for many at once.
#[derive(Clone)]
pub(crate) struct Body {
    pub once: Function,
    pub over_lanes: OverLanes,
}

impl From<Function> for Body {
    fn from(once: Function) -> Body {
        let function = once.clone();
        let over_lanes: OverLanes = Arc::new(move |registers, operands, result, lanes| {
            let read = |lane: usize| SmallVec::<[_; 8]>::from_iter(operands.iter().map(|&it| registers[it][lane]));
            lanes.compute(result, |lane| function(&read(lane)));
        });
        Body { once, over_lanes }
    }
}

/// The Rust functions that rules may declare with `.functor` and call as `@name(…)`.
///
/// A functor must be pure. Where it returns `None`, the rule derives nothing.
#[derive(Clone, Default)]
pub struct Functors {
    bodies: FxHashMap<&'static str, (usize, Body)>,
}

impl Functors {
    pub fn add<const ARITY: usize>(
        &mut self,
        name: &'static str,
        body: impl Fn([Value; ARITY]) -> Option<Value> + Send + Sync + 'static,
    ) {
        let body = Arc::new(body);
        let once: Function = Arc::new({
            let body = body.clone();
            move |arguments| body(arguments.try_into().ok()?)
        });
        let over_lanes: OverLanes = Arc::new(move |registers, operands, result, lanes| {
            let operands: [&Vector; ARITY] = std::array::from_fn(|place| &registers[operands[place]]);
            lanes.compute(result, |lane| body(std::array::from_fn(|place| operands[place][lane])));
        });
        self.bodies.insert(name, (ARITY, Body { once, over_lanes }));
    }

    pub(crate) fn get(&self, name: &str) -> Option<&(usize, Body)> {
        self.bodies.get(name)
    }
}
