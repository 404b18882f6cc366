"""Java programs, each as the texts of its files. They start at the class `Main`."""

from random import Random

GROUP = 20  # classes


def program(body: str, files: list[str]) -> list[str]:
    main = f'public static void main(String[] arguments) {{ System.out.println("Hello"); {body} }}'
    return [f"class Main {{ {main} }}", *files]


def hello() -> list[str]:
    return program("", [])


def many_classes(groups: int) -> list[str]:
    """Each group has an interface whose objects wrap and call each other. The groups start each other as a tree."""
    random, files = Random(1), []
    for group in range(groups):
        part = f"Part{group}"
        lines = [f"interface {part} {{ {part} wrap({part} inner); {part} find(int depth); Object value(); }}"]
        for at in range(GROUP):
            lines.append(
                f"class {part}_{at} implements {part} {{ {part} inner; Object[] values = {{ new Object() }};"
                f" public {part} wrap({part} other) {{ inner = other; return new {part}_{random.randrange(GROUP)}(); }}"
                f" public {part} find(int depth) {{ return depth == 0 ? this : inner.find(depth - 1); }}"
                " public Object value() { return inner == null ? values[0] : inner.value(); } }"
            )
        uses = "".join(f" it = new {part}_{at}().wrap(it).find({at}); it.value();" for at in range(GROUP))
        others = "".join(f" Group{it}.run();" for it in [2 * group + 1, 2 * group + 2] if it < groups)
        lines.append(f"class Group{group} {{ static void run() {{ {part} it = null;{uses}{others} }} }}")
        files.append("\n".join(lines))
    return program("Group0.run();", files)


def long_methods(methods: int, statements: int) -> list[str]:
    """Branches, loops and handlers over twenty variables. A statement is about 16 bytes of the JVM's 64 KB."""
    random, lines = Random(1), ["class Cell { Cell next; void touch() {} }"]
    forms = [
        "{a} = new Cell();",
        "{a} = new Cell(); {a}.next = {b};",
        "if (n > {k}) {a} = {b};",
        "if (n < {k}) {a} = new Cell(); else {b} = new Cell();",
        "while (n-- > {k}) {a} = {a}.next;",
        "try {{ {a}.touch(); }} catch (RuntimeException e) {{ {a} = {b}; }}",
    ]
    variables = [f"v{it}" for it in range(20)]
    for method in range(methods):
        lines.append(f"class Long{method} {{ static void run(int n) {{")
        lines += [f"Cell {it} = new Cell();" for it in variables]
        for _ in range(statements):
            a, b = random.sample(variables, 2)
            lines.append(random.choice(forms).format(a=a, b=b, k=random.randrange(100)))
        lines.append("} }")
    return program("".join(f"Long{it}.run(arguments.length); " for it in range(methods)), ["\n".join(lines)])
