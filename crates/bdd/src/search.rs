//! Looks for a good order by trying: runs the program under each neighbour of the best order so far, and
//! stops each run once it has taken as long as the best.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use whither_runtime::{Database, Error, Host};

use crate::Evaluation;
use crate::order::Order;
use crate::solver::{self, Given};

/// A smaller gain may be chance.
const GAIN: f64 = 0.95;

type Trials = Vec<(String, Option<Duration>)>;

pub(crate) fn run(
    evaluation: &Evaluation,
    given: &Given,
    time: Duration,
    database: &mut Database,
    host: &mut dyn Host,
) -> Result<(Order, Trials), Error> {
    let (start, mut trials, mut tried) = (Instant::now(), Trials::new(), FxHashSet::default());
    // Until one order has finished, each gets a part of the time.
    let (mut best, mut allowed) = (evaluation.order.clone(), time / 3);
    let mut waiting: Vec<Order> =
        [best.clone()].into_iter().chain(best.neighbours(&evaluation.domains)).rev().collect();
    while let Some(order) = waiting.pop()
        && start.elapsed() < time
    {
        if !tried.insert(order.clone()) {
            continue;
        }
        let taken = solver::time(evaluation, given, &order, allowed, database, host)?;
        trials.push((order.text(&evaluation.domains), taken));
        if let Some(taken) = taken {
            (best, allowed) = (order, taken.mul_f64(GAIN));
            waiting = best.neighbours(&evaluation.domains).into_iter().rev().collect();
        }
    }
    Ok((best, trials))
}
