/** A small program to analyse. */
public class Shapes {
    interface Shape { double area(); }
    record Circle(double radius) implements Shape { public double area() { return Math.PI * radius * radius; } }
    record Square(double side) implements Shape { public double area() { return side * side; } }
    record Line(double length) implements Shape { public double area() { return 0; } }

    static Shape larger(Shape a, Shape b) {
        return a.area() > b.area() ? a : b;
    }

    public static void main(String[] args) {
        Shape circle = new Circle(1);
        Shape square = new Square(2);
        Shape line = new Line(3);
        Shape winner = larger(circle, square);
        System.out.println(winner + " is larger; " + line + " took no part");
    }
}
