import java.util.function.*;
import other.Ran;

class Language {
    static class Part {
        public String toString() { Ran.here(); return ""; }
        public int hashCode() { Ran.here(); return 0; }
        public boolean equals(Object other) { Ran.here(); return true; }
    }
    record Whole(Part part, int count) {}
    enum Suit {
        HEARTS { void play() { Ran.here(); } };
        abstract void play();
    }
    static class Nestmate {
        private Nestmate(Integer size) { Ran.here(); }
        private int twice(int n) { Ran.here(); return 2 * n; }
        private void idle() {}  //: unreachable Nestmate.idle
    }

    public static void main(String[] args) {
        Whole whole = new Whole(new Part(), 1);
        whole.toString();
        whole.hashCode();
        whole.equals(new Whole(new Part(), 1));

        Suit suit = Suit.valueOf("HEARTS");
        switch (suit) { case HEARTS -> suit.play(); }

        IntFunction<Nestmate> boxing = Nestmate::new;
        Function<Integer, Object> unboxing = boxing.apply(1)::twice;
        Object boxed = unboxing.apply(2);
        ((Number) boxed).intValue();
    }
}
