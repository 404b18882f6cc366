//! The rules of `bench/datalog`. Ascent starts a join from the smaller of the first two atoms, and then goes in order.

/// A module whose `run` evaluates the rules with either of Ascent's macros.
macro_rules! case {
    ($name:ident: $($input:ident),+ => $($output:ident),+; $($rules:tt)*) => {
        #[allow(clippy::all, reason = "Ascent generates this code")]
        pub mod $name {
            ascent::ascent! { struct Serial; $($rules)* }
            ascent::ascent_par! { struct Parallel; $($rules)* }

            pub fn run(files: &crate::Files, parallel: bool) -> std::io::Result<()> {
                if parallel {
                    evaluate!(Parallel, files, $($input),+ => $($output),+)
                } else {
                    evaluate!(Serial, files, $($input),+ => $($output),+)
                }
            }
        }
    };
}

macro_rules! evaluate {
    ($program:ident, $files:ident, $($input:ident),+ => $($output:ident),+) => {{
        // Freeing the relations is no part of the work.
        let mut program = std::mem::ManuallyDrop::new($program::default());
        $(program.$input = $files.read(stringify!($input))?;)+
        program.run();
        $($files.write(stringify!($output), program.$output.len(), program.$output.iter())?;)+
        Ok(())
    }};
}

case! {
    closure: edge => path;
    relation edge(u32, u32);
    relation path(u32, u32);

    path(x, y) <-- edge(x, y);
    path(x, z) <-- path(x, y), edge(y, z);
}

case! {
    generation: child => same;
    relation child(u32, u32);
    relation same(u32, u32);

    same(x, y) <-- child(p, x), child(p, y), if x != y;
    same(x, y) <-- same(p, q), child(p, x), child(q, y);
}

case! {
    triangles: edge => triangle;
    relation edge(u32, u32);
    relation triangle(u32, u32, u32);

    triangle(x, y, z) <-- edge(x, y), edge(y, z), edge(x, z);
}

case! {
    andersen: address, copy, load, store => points_to;
    relation address(u32, u32);
    relation copy(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation points_to(u32, u32);

    points_to(p, t) <-- address(p, t);
    points_to(p, t) <-- points_to(q, t), copy(p, q);
    points_to(p, t) <-- points_to(q, cell), load(p, q), points_to(cell, t);
    points_to(cell, t) <-- points_to(p, cell), store(p, q), points_to(q, t);
}

case! {
    alias: assign, dereference => value_flow, value_alias, memory_alias;
    relation assign(u32, u32);
    relation dereference(u32, u32);
    relation expression(u32);
    relation value_flow(u32, u32);
    relation value_alias(u32, u32);
    relation memory_alias(u32, u32);

    expression(a), expression(b) <-- assign(a, b);

    value_flow(e, e) <-- expression(e);
    value_flow(a, b) <-- assign(a, b);
    value_flow(a, c) <-- memory_alias(b, c), assign(a, b);
    value_flow(a, c) <-- value_flow(a, b), value_flow(b, c);

    memory_alias(e, e) <-- expression(e);
    memory_alias(a, b) <-- value_alias(p, q), dereference(p, a), dereference(q, b);

    value_alias(a, b) <-- value_flow(s, a), value_flow(s, b);
    value_alias(a, b) <-- memory_alias(s, t), value_flow(s, a), value_flow(t, b);
}

case! {
    borrow: next, used, defined, mentions, outlives, issued, killed, invalidated => subset, holds, loan_live, error;
    relation next(u32, u32);
    relation used(u32, u32);
    relation defined(u32, u32);
    relation mentions(u32, u32);
    relation outlives(u32, u32, u32);
    relation issued(u32, u32, u32);
    relation killed(u32, u32);
    relation invalidated(u32, u32);
    relation variable_live(u32, u32);
    relation origin_live(u32, u32);
    relation subset(u32, u32, u32);
    relation holds(u32, u32, u32);
    relation loan_live(u32, u32);
    relation error(u32, u32);

    variable_live(v, p) <-- used(v, p);
    variable_live(v, p) <-- variable_live(v, q), next(p, q), !defined(v, p);
    origin_live(o, p) <-- variable_live(v, p), mentions(v, o);

    subset(a, b, p) <-- outlives(a, b, p);
    subset(a, c, p) <-- subset(a, b, p), subset(b, c, p), if a != c;
    subset(a, b, q) <-- subset(a, b, p), next(p, q), origin_live(a, q), origin_live(b, q);

    holds(o, l, p) <-- issued(o, l, p);
    holds(b, l, p) <-- holds(a, l, p), subset(a, b, p);
    holds(o, l, q) <-- holds(o, l, p), next(p, q), !killed(l, p), origin_live(o, q);

    loan_live(l, p) <-- holds(o, l, p), origin_live(o, p);
    error(l, p) <-- invalidated(l, p), loan_live(l, p);
}

case! {
    shortest: source, road => distance;
    relation source(u32);
    relation road(u32, u32, u32);
    lattice distance(u32, u32, ascent::Dual<u32>);

    distance(s, s, ascent::Dual(0)) <-- source(s);
    distance(s, y, ascent::Dual(d.0 + length)) <-- distance(s, x, d), road(x, y, length);
}
