public class Main {
    interface Shape { Object side(); }
    static class Square implements Shape { public Object side() { return new Object(); } }
    static class Circle implements Shape { public Object side() { return this; } }
    static class Box {
        Object item;
        void put(Object it) { item = it; }
        Object get() { return item; }
    }
    static Object kept;

    static String read() { return new String(); }
    static void execute(String query) {}
    static Object same(Object it) { return it; }
    static Object left() { return same(new Square()); }
    static Object right() { return same(new Circle()); }
    static native Object opaque();
    static void unused() { kept = null; }

    static void boxes() {
        Box one = new Box();
        Box two = new Box();
        one.put(new Square());
        two.put(new Circle());
        Object first = one.get();
        Square square = (Square) first;
        Box copy = one;
        Object again = one.item;
        Object twice = one.item;
        synchronized (two) { kept = copy; }
    }

    static void crash() {
        Box none = null;
        none.item = null;
    }

    public static void main(String[] args) {
        boxes();
        Shape[] shapes = {(Shape) left(), (Shape) right()};
        Object side = shapes[0].side();
        Circle wrong = (Circle) side;
        String text = read();
        execute(text);
        new javax.crypto.spec.PBEKeySpec(text.toCharArray());
        opaque();
        crash();
    }
}
