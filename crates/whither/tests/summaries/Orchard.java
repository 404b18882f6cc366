import java.util.*;

/** The apple and the pear go through the same methods of the application, and never meet. */
public class Orchard {
    interface Fruit {}
    static class Apple implements Fruit {}
    static class Pear implements Fruit {}

    static class Plate {
        private Fruit fruit;
        Plate() {}
        Plate(Fruit fruit) { this.fruit = fruit; }
        Fruit get() { return fruit; }
        void set(Fruit fruit) { this.fruit = fruit; }
        Plate with(Fruit fruit) { set(fruit); return this; }
        static Plate of(Fruit fruit) { return new Plate(fruit); }
    }
    static class Saucer extends Plate { Saucer(Fruit fruit) { super(fruit); } }
    static class Tray {
        final Plate plate = new Plate();
        void put(Fruit fruit) { plate.set(fruit); }
        Fruit take() { return plate.get(); }
    }
    static class Basket {
        private final List<Fruit> fruits = new ArrayList<>();
        void add(Fruit fruit) { fruits.add(Objects.requireNonNull(fruit)); }
        Fruit first() { return fruits.get(0); }
    }

    static class Pile<T> implements Iterable<T> {
        private Object[] items = new Object[1];
        private int size;
        void push(T item) { if (size == items.length) grow(); items[size++] = item; }
        private void grow() { Object[] more = new Object[2 * size]; System.arraycopy(items, 0, more, 0, size); items = more; }
        @SuppressWarnings("unchecked") T top() { return (T) items[size - 1]; }
        public Iterator<T> iterator() {
            return new Iterator<T>() {
                int at;
                public boolean hasNext() { return at < size; }
                @SuppressWarnings("unchecked") public T next() { return (T) items[at++]; }
            };
        }
    }
    static class Chain<T> {
        static class Link<T> { T item; Link<T> next; Link(T item, Link<T> next) { this.item = item; this.next = next; } }
        Link<T> head;
        void add(T item) { head = new Link<>(item, head); }
        T last() { Link<T> at = head; while (at.next != null) at = at.next; return at.item; }
    }
    static class Shop {
        final Pile<Fruit> left = new Pile<>(), right = new Pile<>();
        Shop(Fruit one, Fruit other) { left.push(one); right.push(other); }
    }

    static <T> T same(T it) { return it; }
    static <T> T checked(T it) { if (it == null) throw new IllegalStateException(); return same(it); }
    static <T> List<T> newList() { return new ArrayList<>(); }
    static <T> Pile<T> newPile() { return new Pile<>(); }
    static <T> T first(Iterable<T> all) { for (T it : all) return it; return null; }

    public static void main(String[] args) {
        Fruit apple = new Apple();
        Fruit pear = new Pear();

        Plate one = new Plate(), two = new Plate();
        one.set(apple);
        two.set(pear);
        Object fromSetter = one.get(), other = two.get();
        Object fromConstructor = new Plate(apple).get(), fromSuper = new Saucer(apple).get();
        other = new Plate(pear).get();
        other = new Saucer(pear).get();
        Object fromBuilder = new Plate().with(apple).get(), fromFactory = Plate.of(apple).get();
        other = new Plate().with(pear).get();
        other = Plate.of(pear).get();
        Object fromWrapper = checked(apple);
        other = checked(pear);

        Tray near = new Tray(), far = new Tray();
        near.put(apple);
        far.put(pear);
        Object fromTray = near.take();
        other = far.take();
        Basket green = new Basket(), yellow = new Basket();
        green.add(apple);
        yellow.add(pear);
        Object fromBasket = green.first();
        other = yellow.first();

        List<Fruit> apples = newList(), pears = newList();
        apples.add(apple);
        pears.add(pear);
        Object fromMadeList = apples.get(0), fromHelper = first(apples);
        other = first(pears);

        Pile<Fruit> high = newPile(), low = newPile();
        for (int n = 0; n < 3; n++) { high.push(apple); low.push(pear); }
        Object fromPile = high.top(), fromIterator = high.iterator().next();
        other = low.iterator().next();
        Chain<Fruit> gold = new Chain<>(), silver = new Chain<>();
        for (int n = 0; n < 3; n++) { gold.add(apple); silver.add(pear); }
        Object fromChain = gold.last();
        other = silver.last();
        Object fromShop = new Shop(apple, pear).left.top();
        other = new Shop(pear, apple).left.top();
    }
}
