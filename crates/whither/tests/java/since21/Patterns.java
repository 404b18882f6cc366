import other.Ran;

class Patterns {
    sealed interface Shape {}
    enum Unit implements Shape {
        DOT;
        static { Ran.here(); }
    }
    record Pen() { void draw() { Ran.here(); } }
    record Line(Pen pen) implements Shape {}
    record Arc() implements Shape { void bend() {} }  //: unreachable Arc.bend

    // The qualified constant is a dynamic constant in the class file.
    static void show(Shape shape) {
        switch (shape) {
            case Unit.DOT -> Ran.here();
            case Line(Pen pen) -> pen.draw();
            case Arc arc -> arc.bend();
        }
    }

    public static void main(String[] args) {
        show(Unit.DOT);
        show(new Line(new Pen()));
    }
}
