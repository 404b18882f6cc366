//! Snapshots of routines, each below its rule and its plan. A `.plan` or the sizes fix the order of the atoms.

use whither_compiler::ir::RelationId;
use whither_compiler::plan::{self, DeltaAtom, Shortcuts, Statistics};
use whither_runtime::Database;
use whither_testkit::programs;

const DECLARATIONS: &str = "
    .type Shape = Dot {} | Line { from: number, to: number }
    .decl node, out(x: number)
    .decl edge, path, pt(x: number, y: number)
    .decl load, field(x: number, y: number, z: number)
    .decl shapes(s: Shape)
    .input node, edge, path, pt, load, field, shapes
    .output out, path, pt, shapes\n";

/// What a plan is made for.
#[derive(Clone, Copy)]
struct Setting {
    /// The number of the atom whose delta is read, unless the run is whole.
    delta_atom: Option<usize>,
    set_length: f64,
    shrinks: bool,
}

const WHOLE: Setting = Setting { delta_atom: None, set_length: 4.0, shrinks: false };
const SPARSE_DELTA: Setting = Setting { delta_atom: Some(1), set_length: 2.0, shrinks: false };

fn routine(rule: &str, Setting { delta_atom, set_length, shrinks }: Setting) -> String {
    let database = Database::new(programs::compile(&format!("{DECLARATIONS}{rule}"), None), Default::default());
    let program = database.program();
    let rule = program.rules.first().unwrap();
    let sizes = |relation: RelationId| {
        let arity = program.relations[relation].columns.len();
        let rows = if arity == 1 { 1.0 } else { 1000.0 };
        Statistics { rows, tuples: 1000.0 * set_length, distinct: vec![1000.0; arity], ..Statistics::default() }
    };
    let position = delta_atom.and_then(|number| rule.atoms().nth(number)).map(|(position, _)| position);
    let delta = position.map(|position| DeltaAtom { position, changes: 1e5, index_price: 1.0 });
    let plan = plan::plan(program, rule, delta, 0, &sizes, Shortcuts::ALL);
    let routine = super::lower(database.environment(), rule, &plan, &|_| shrinks);
    format!("{}\n\n{}\n{}", rule.display(program), plan.explain(program, rule), routine.text(program))
}

#[test]
fn a_whole_run_moves_sets() {
    insta::assert_snapshot!(routine("path(x, z) :- edge(x, z), !pt(x, z), x != z.", WHOLE));
}

#[test]
fn a_delta_of_large_sets_is_taken_in_batches() {
    insta::assert_snapshot!(routine("path(x, z) :- edge(x, y), path(y, z).", Setting { delta_atom: Some(1), ..WHOLE }));
}

#[test]
fn a_delta_is_sieved_before_its_old_elements_are_taken_out() {
    insta::assert_snapshot!(routine("path(x, z) :- edge(x, y), path(y, z).", SPARSE_DELTA));
}

#[test]
fn an_index_of_tuples_is_checked_again_where_they_can_be_removed() {
    insta::assert_snapshot!(routine(
        "path(x, z) :- edge(x, y), path(y, z).",
        Setting { shrinks: true, ..SPARSE_DELTA }
    ));
}

#[test]
fn a_row_is_closed() {
    insta::assert_snapshot!(routine("path(x, z) :- path(x, y), edge(y, z).", Setting { delta_atom: Some(0), ..WHOLE }));
}

#[test]
fn a_loop_over_a_set_is_gathered() {
    insta::assert_snapshot!(routine("path(x, z) :- edge(x, y), pt(y, z). .plan 0:(1, 2)", WHOLE));
}

#[test]
fn repeats_are_skipped_and_loops_past_the_cut_stop_at_a_solution() {
    let rule = "out(a) :- edge(a, b), edge(b, c), edge(c, d), pt(d, e), e > 7. .plan 0:(1, 2, 3, 4)";
    insta::assert_snapshot!(routine(rule, WHOLE));
}

#[test]
fn negations_and_aggregates_are_blocks() {
    let rule = "path(x, n) :- node(x), !load(x, _, _), n = sum y : pt(x, y).";
    insta::assert_snapshot!(routine(rule, WHOLE));
}

#[test]
fn terms_are_taken_apart_and_made() {
    insta::assert_snapshot!(routine("shapes($Line(b, c)) :- shapes($Line(a, b)), c = range(a, b + 1).", WHOLE));
}
