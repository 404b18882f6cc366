//! The planner's cost model.
//!
//! A plan is nested loops, so its cost is the sum over its steps of *how often the step runs* times *what one run
//! costs*. A partial plan carries the first factor as `runs`. Each step adds `runs × cost` to the total, and then
//! multiplies `runs` by its *fanout*: how many times the following steps run for one run of it.
//!
//! For a step that reads an atom, from a relation of `rows` keys and `tuples` tuples:
//!
//! ```text
//! entries = rows, or tuples if the index has the last column
//! visited = entries / Π selectivity(c)      over the columns c that are looked up, as if they were independent
//! matched = visited × P(the key is there) × Π P(c passes)      over the other key columns that have a value or a set
//! cost    = LOOKUP + visited × (1 + a LOOKUP for each column that is tested against a set)
//!                  + matched × (the cost of what is done with the row's set)
//! fanout  = matched × P(the row's set passes)
//! ```
//!
//! A value is one of a column's `distinct` values with the chance `1 / distinct`, and is in a set of `n` of them with
//! the chance `n / distinct`. An index that does not exist adds its price once, however often the step runs.
//!
//! Estimates lean pessimistic. No chance is taken to be above [`PASS`] or a lookup's below [`RARELY`], and some row is
//! always taken to pass. A plan that counts on an empty result can be very slow when that is wrong, while one that
//! expects too much only builds an index that it did not need.
//!
//! The unit is one turn of a loop over an array. The constants are judgements of relative cost and not measurements.
//! They need only rank plans, whose costs mostly differ by large factors, and a rule is planned again as it grows.

/// Finding a key or testing a set for a value, which may miss the cache.
pub(super) const LOOKUP: f64 = 3.0;
/// An intersection or difference: a lookup in the memo, and sometimes the operation itself.
pub(super) const SET_OPERATION: f64 = 5.0;
/// Deriving a set: a lookup in the head, and later a share of a merge.
pub(super) const EMIT: f64 = 8.0;
/// Adding a row to an index: a lookup, an append, and the memory that it takes from then on.
pub(super) const INDEX_ENTRY: f64 = 12.0;
/// How much dearer an entry is if the index has the last column, as the sets' changes must then be listed.
pub(super) const INVERTING: f64 = 2.0;
/// What an index that exists still costs to keep up, as a share of its price. A relation is taken to go on doubling.
pub(super) const UPKEEP: f64 = 0.5;
/// What the engine counts as one iteration: a turn of a loop, with the lookup or two that come with it.
pub(super) const ITERATION: f64 = 2.0 * LOOKUP;
/// What is still to come for each run of a partial plan's next step. It is at least a lookup and a turn.
pub(super) const REST: f64 = LOOKUP + 1.0;

/// The share of attempts that are taken to pass a test. It is below 1 so that tests go early, and no lower because
/// nothing is known of them.
pub(super) const PASS: f64 = 0.7;
/// The least share of lookups that are taken to find something.
pub(super) const RARELY: f64 = 0.2;
/// By what factor a count of different values may be too low. Statistics are renewed when a relation has doubled.
pub(super) const DOUBT: f64 = 2.0;

/// Sets that are smaller than this on average mostly have one element, and so hardly make a loop.
pub(super) const TINY_SET: f64 = 1.5;
/// How many terms are taken to share the value of a field. There are no statistics of terms.
pub(super) const TERMS_PER_VALUE: f64 = 10.0;
/// The most changes that are taken to fall into one batch. A delta has only a small part of a relation's keys.
pub(super) const LARGEST_BATCH: f64 = 10.0;
/// The length that is assumed of every `range`. It is long enough that an atom which can bind the variable goes first.
pub(super) const RANGE_LENGTH: f64 = 100.0;
/// From how many rows on a scan for each change does much harm before the rule is planned again.
pub(super) const LONG_SCAN: f64 = 65_536.0;
