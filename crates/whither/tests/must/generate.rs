//! Random Java programs over linked nodes, and the same programs with probes that watch every access path.

use fastrand::Rng;

const METHODS: usize = 5;
const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];
const SUFFIXES: [&str; 6] = ["", ".f", ".g", ".f.f", ".f.g", ".g.f"];

/// The paths that the probes of a class watch, in order.
pub fn paths(class: &str) -> Vec<String> {
    let roots = VARIABLES.map(str::to_owned).into_iter().chain([format!("{class}.s"), format!("{class}.one")]);
    roots.flat_map(|root| SUFFIXES.map(|suffix| format!("{root}{suffix}"))).chain(["null".to_owned()]).collect()
}

/// A question: about the moment after a line, or about the returns of the method.
pub struct Place {
    pub class: String,
    pub method: String,
    pub line: Option<usize>,
}

pub struct Program {
    /// Two texts with the same lines.
    pub plain: String,
    pub probed: String,
    pub places: Vec<Place>,
    rng: Rng,
    lines: usize,
    class: String,
    method: String,
    /// The number of the method, and of the place of its returns.
    number: usize,
    exit: usize,
}

/// For each place and pair of paths, it prints a digit: 1 if they were one object, plus 2 if they differed, plus 4 if
/// both were null.
const PROBE: &str = "
class Probe {
    static final Object NONE = new Object();
    static final java.util.TreeMap<Integer, char[]> seen = new java.util.TreeMap<>();
    static void see(int place, Object[] v) {
        char[] marks = seen.computeIfAbsent(place, it -> \"0\".repeat(v.length * (v.length - 1) / 2).toCharArray());
        for (int i = 0, k = 0; i < v.length; i++) for (int j = i + 1; j < v.length; j++, k++)
            if (v[i] != NONE && v[j] != NONE) marks[k] |= v[i] != v[j] ? 2 : v[i] == null ? 4 : 1;
    }
    static void print() { seen.forEach((place, marks) -> System.out.println(place + \" \" + new String(marks))); }
}";

impl Program {
    pub fn new(seed: u64, classes: usize) -> Self {
        let [plain, probed, class, method] = Default::default();
        let mut it = Self {
            plain,
            probed,
            places: Vec::new(),
            rng: Rng::with_seed(seed),
            lines: 0,
            class,
            method,
            number: 0,
            exit: 0,
        };
        // The launcher of source files runs the first class.
        it.both("", "class Start { public static void main(String[] args) { Main.main(args); } }");
        it.line("class Dice { static int state, fuel;");
        it.line("static boolean roll() { state = state * 1103515245 + 12345; return fuel-- > 0 && (state >>> 16) % 2 == 0; } }");
        it.line("class Oops extends RuntimeException {}");
        (0..classes).for_each(|number| it.class(number));
        it.line("public class Main { public static void main(String[] args) { for (int run = 0; run < 300; run++) {");
        (0..classes).for_each(|number| {
            it.line(&format!("Dice.fuel = 40; try {{ N{number}.run(); }} catch (RuntimeException e) {{}}"))
        });
        it.both("} } }", "} Probe.print(); } }");
        it.probed += PROBE;
        it
    }

    fn both(&mut self, plain: &str, probed: &str) {
        self.plain.extend([plain, "\n"]);
        self.probed.extend([probed, "\n"]);
        self.lines += 1;
    }

    fn line(&mut self, text: &str) {
        self.both(text, text);
    }

    fn place(&mut self, line: Option<usize>) -> usize {
        self.places.push(Place { class: self.class.clone(), method: self.method.clone(), line });
        self.places.len() - 1
    }

    fn watched(&mut self, text: &str) {
        let place = self.place(Some(self.lines + 1));
        self.both(text, &format!("{text} probe({place}, a, b, c, d);"));
    }

    fn class(&mut self, number: usize) {
        let class = format!("N{number}");
        self.class.clone_from(&class);
        self.line(&format!("class {class} {{ {class} f, g; static {class} s = new {class}(), one = new {class}(s);"));
        self.line(&format!("{class}() {{ f = this; if (Dice.state % 7 != 0) g = this; }} {class}({class} f) {{ this.f = f; g = this; }}"));
        self.line(&format!(
            "{class} get() {{ return f; }} void set({class} it) {{ g = it; }} interface Job {{ void on({class} it); }}"
        ));
        let late = ["s.f = one;", "s = new N(one);", "one.g = new N();"].map(|it| it.replace('N', &class));
        self.line(
            &(0..3)
                .map(|it| format!("static class Late{it} {{ static int n; static {{ {} }} }}", late[it]))
                .collect::<String>(),
        );
        let step = |field| {
            format!("static Object {field}(Object o) {{ return o instanceof {class} n ? n.{field} : Probe.NONE; }}")
        };
        let values = ["a", "b", "c", "d", "s", "one"]
            .map(|it| format!("{it}, f({it}), g({it}), f(f({it})), g(f({it})), f(g({it})), "));
        let probe = format!(
            "static void probe(int place, Object a, Object b, Object c, Object d) {{ Probe.see(place, new Object[] {{ {}null }}); }}",
            values.concat()
        );
        self.both("", &format!("{} {} {probe}", step("f"), step("g")));
        (0..METHODS).for_each(|method| self.method(&class, method));
        self.line(&format!("static class Sub extends {class} {{"));
        self.method(&format!("{class}$Sub"), 1);
        self.line("} static void run() { try {");
        self.line(&format!("{class} x = new {class}(), y = Dice.roll() ? one : new {class}(x);"));
        self.line(
            "if (Dice.roll()) m4(x, y); else if (Dice.roll()) y.m3(x); else if (Dice.roll()) m2(y, x); else x.m1(y);",
        );
        self.line("} finally { if (s == null || s.f == null) s = new Sub(); } } }");
    }

    /// Odd methods are virtual. The first ones are short, so that their callers can learn from them.
    fn method(&mut self, owner: &str, number: usize) {
        let class = self.class.clone();
        (self.method, self.number) = (format!("{owner}.m{number}"), number);
        self.exit = self.place(None);
        self.watched(&match number % 2 {
            0 => format!("static {class} m{number}({class} a, {class} b) {{ {class} c = new {class}(), d = b;"),
            _ => format!("{class} m{number}({class} b) {{ {class} a = this, c = b, d = new {class}(a);"),
        });
        (0..self.rng.usize(1..=2 + 2 * number)).for_each(|_| self.statement(number.min(2), false));
        self.leave("");
        self.line("}");
    }

    fn leave(&mut self, condition: &str) {
        let result = self.variable();
        self.both(
            &format!("{condition} {{ return {result}; }}"),
            &format!("{condition} {{ probe({}, a, b, c, d); return {result}; }}", self.exit),
        );
    }

    fn variable(&mut self) -> &'static str {
        VARIABLES[self.rng.usize(..4)]
    }

    fn field(&mut self) -> &'static str {
        if self.rng.u8(..3) == 0 { "g" } else { "f" }
    }

    fn base(&mut self) -> String {
        match self.rng.u8(..10) {
            0 => "s".to_owned(),
            1 | 4 => "one".to_owned(),
            2 | 3 => format!("{}.{}", self.variable(), self.field()),
            _ => self.variable().to_owned(),
        }
    }

    fn call(&mut self, number: usize) -> String {
        let (first, second) = (self.base(), self.base());
        if number.is_multiple_of(2) {
            format!("m{number}({first}, {second})")
        } else {
            format!("{first}.m{number}({second})")
        }
    }

    fn value(&mut self) -> String {
        match self.rng.u8(..20) {
            0 => "null".to_owned(),
            1 | 2 => format!("new {}()", self.class),
            3 | 4 => format!("new {}({})", self.class.clone(), self.base()),
            5 if self.rng.u8(..3) == 0 => "new Sub()".to_owned(),
            6 => format!("{}.get()", self.base()),
            7 => format!("Dice.roll() ? {} : {}", self.base(), self.base()),
            8..=10 if self.number > 0 && !self.method.contains('$') => {
                let callee = self.rng.usize(..self.number);
                self.call(callee)
            }
            11 | 12 => format!("{}.{}", self.base(), self.field()),
            _ => self.base(),
        }
    }

    fn block(&mut self, opening: &str, depth: usize, is_final: bool) {
        self.line(opening);
        (0..self.rng.usize(1..=3)).for_each(|_| self.statement(depth - 1, is_final));
    }

    /// Under a `finally`, which runs after a `return`, there is none.
    fn statement(&mut self, depth: usize, is_final: bool) {
        let text = match self.rng.u8(if depth == 0 { 7 } else { 0 }..32) {
            0..=2 => {
                let test =
                    if self.rng.u8(..4) == 0 { format!("{} != null", self.base()) } else { "Dice.roll()".to_owned() };
                self.block(&format!("if ({test}) {{"), depth, is_final);
                if self.rng.bool() {
                    self.block("} else {", depth, is_final);
                }
                return self.line("}");
            }
            3 | 4 => {
                let (opening, closing) =
                    if self.rng.bool() { ("while (Dice.roll()) {", "}") } else { ("do {", "} while (Dice.roll());") };
                self.block(opening, depth, is_final);
                if let Some(jump) = ["break", "continue"].get(self.rng.usize(..4)) {
                    self.block(&format!("if (Dice.roll()) {jump};"), depth, is_final);
                }
                return self.line(closing);
            }
            5 | 6 => {
                let has_finally = self.rng.u8(..3) == 0;
                self.block("try {", depth, is_final || has_finally);
                self.watched(&format!("}} catch (RuntimeException e{depth}) {{"));
                self.statement(0, is_final || has_finally);
                if has_finally {
                    self.block("} finally {", depth, true);
                }
                return self.line("}");
            }
            7 if !is_final => return self.leave("if (Dice.roll() && Dice.roll())"),
            8 => "if (Dice.roll() && Dice.roll()) throw new Oops();".to_owned(),
            9 => {
                let callee = self.rng.usize(..METHODS);
                format!("if (Dice.roll()) {} = {};", self.variable(), self.call(callee))
            }
            10 => format!("s = {};", self.value()),
            11 => format!("{}.set({});", self.base(), self.value()),
            12 if self.rng.bool() => format!("Late{}.n++;", self.rng.u8(..3)),
            12 => format!("((Job) it -> it.{} = one).on({});", self.field(), self.base()),
            13..=20 => format!("{}.{} = {};", self.base(), self.field(), self.value()),
            _ => format!("{} = {};", self.variable(), self.value()),
        };
        self.watched(&text);
    }
}
