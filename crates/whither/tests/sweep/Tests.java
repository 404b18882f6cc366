import java.io.*;
import java.util.*;

/** Tests of types and for null filter objects, and drop none that passes. */
class Tests {
    interface Shape {}
    interface Round {}
    static class Circle implements Shape, Round {}
    static class Disc extends Circle {}
    static class Square implements Shape {}
    static class Oops extends RuntimeException {}
    static class Other extends RuntimeException {}
    record Boxed(Object content) {}

    static Object[] all() { return new Object[] {new Circle(), new Disc(), new Square(), new int[0], new Circle[1], null}; }

    static void types(Object it) {
        if (it instanceof Circle) Probe.saw(it);  //: exactly
        else if (it != null) Probe.saw(it);  //: exactly
        if (it instanceof Shape && !(it instanceof Round)) Probe.saw(it);  //: exactly
        if (it instanceof Disc || it instanceof Square) Probe.saw(it);
        if (it instanceof Round round) Probe.saw(round);  //: exactly
        if (it instanceof Shape[]) Probe.saw(it);  //: exactly
        if (it != null && !(it instanceof Object[])) Probe.saw(it);  //: exactly
        if (it instanceof Cloneable) Probe.saw(it);  //: exactly
        if (it != null && !(it instanceof Serializable)) Probe.saw(it);  //: exactly
        if (Square.class.isInstance(it)) Probe.saw(it);  //: exactly
        if (it != null && it.getClass() == Square.class) Probe.saw(it);  //: exactly
        if (it != null && it.getClass() != Circle.class) Probe.saw(it);
        if (isInstance(Square.class, it)) Probe.saw(it);
        if (!(it instanceof Shape shape)) return;
        Probe.saw(it);  //: exactly
    }

    /** Only its name is that of a test. */
    static boolean isInstance(Class<?> type, Object it) { return it != null; }

    static void nulls(Object it) {
        Object absent = it == null ? it : new Oops();
        if (absent != null) Probe.saw(absent);  //: exactly
        if (it == null) it = new Other();
        Probe.saw(it);  //: exactly
    }

    static void loops(Object it) {
        while (it instanceof Boxed boxed) it = boxed.content();
        Probe.saw(it);  //: exactly

        Object last = new Circle();
        for (int round = 0; round < 3; round++) {
            if (last instanceof Square) Probe.saw(last);  //: exactly
            if (last instanceof Circle) { last = new Square(); continue; }
            last = new Oops();
        }
        Probe.saw(last);
    }

    /** A test says nothing of what is assigned after it, nor of a field that is read again. */
    static Object field;
    static void changes(Object it) {
        boolean wasCircle = it instanceof Circle;
        it = new Square();
        if (wasCircle) Probe.saw(it);  //: exactly
        field = new Circle();
        if (field instanceof Circle) { field = new Oops(); Probe.saw(field); }
    }

    static void handlers(Object it) {
        try {
            if (it instanceof Circle) throw new Oops();
            if (it instanceof Square) throw new Other();
        } catch (Oops e) {
            Probe.saw(it);
        } catch (Other e) {
            Probe.saw(it);
        } finally {
            if (it != null) Probe.saw(it);
        }
    }

    /** The JDK's objects have classes that their signatures do not give. */
    static void library() throws IOException {
        Object list = List.of(new Circle()).subList(0, 1);
        if (list instanceof RandomAccess && list instanceof AbstractCollection<?> all) Probe.saw(all.iterator().next());  //: exactly
        if (!(list instanceof ArrayList)) Probe.saw(((List<?>) list).get(0));  //: exactly
        Iterable<Object> keys = new TreeMap<Object, Object>(Map.of("key", 1)).keySet();
        if (keys instanceof NavigableSet<Object> sorted) Probe.saw(sorted.first());  //: exactly
        Object number = java.text.NumberFormat.getInstance();
        if (number instanceof java.text.DecimalFormat format) Probe.saw(format.toPattern());
        Object failure = new IOException(new Oops()).getCause();
        if (failure instanceof Oops) Probe.saw(failure);  //: exactly
    }

    public static void main(String[] args) throws IOException {
        for (Object it : all()) { types(it); nulls(it); changes(it); handlers(it); }
        loops(new Boxed(new Boxed(new Disc())));
        library();
    }
}
