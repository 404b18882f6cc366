package depot;

import java.util.ArrayList;

// For `casts`, `dead-code` and `reaches`. There are no findings but those that the comments expect.
public class Depot {
    public static void main(String[] args) {
        Types.run(args.length);
        Runnable later = () -> Parser.parse();
        later.run();
        Parser.lookup("name"); //: reaches lookup(java.lang.String)
        new Absent().send(1); //: reaches Absent.send
        new ArrayList<Object>().add(args); //: reaches JDK
        stop();
    }

    static void stop() { System.exit(1); }

    static void forgotten() { Parser.unused(); Parser.lookup(2); } //: dead-code forgotten
}

class Absent {
    void send(int n) {}
}

class Parser {
    private Parser() {}

    static void parse() { lookup(1); } //: reaches lookup(int)
    static void lookup(int key) {}
    static void lookup(String key) {}
    static void unused() { Runnable never = () -> {}; } //: dead-code unused
}

class Types {
    enum Size {
        SMALL;

        static { new Absent().send(2); } //: reaches Absent.send
    }

    interface Shape { int sides(); }

    static class Circle implements Shape, Comparable<Circle> {
        public int sides() { return 0; }
        public int compareTo(Circle other) { return 0; }
    }

    static class Square implements Shape {
        public int sides() { return 4; } //: dead-code sides
        int scaled(int a) { return scaled(a, 1); } //: dead-code scaled(int)
        int scaled(int a, int b) { return a * b; } //: dead-code scaled(int,int)
    }

    static class Unmade {
        int size;

        Unmade() { size = 1; } //: dead-code <init>
    }

    static void run(int n) {
        Object either = n > 0 ? new Circle() : new Square();
        Object round = new Circle();
        Shape shape = (Shape) either;
        Circle sure = (Circle) round;
        Circle unsure = (Circle) either; //: cast Types$Square
        sure.sides();
        sure.compareTo(unsure);
        Object size = Size.SMALL;
        String never = (String) size; //: cast java.lang.String Types$Size
    }
}
