package shop;

/** A program for the report's test, which renames `hostile` and its parameter once they are compiled. */
public class Shop {
    interface Price { Object of(); }

    public static void main(String[] args) throws Exception {
        Object basket = new java.util.ArrayList<String>();
        if (args.length > 1) basket = "</script><img src=x onerror=alert(1)><!--";
        hostile(basket);
        order(args[0]);
        Class.forName(args[1]);
        Price[] prices = {() -> 0, () -> 1, () -> 2, () -> 3, () -> 4, () -> 5, () -> 6, () -> 7, () -> 8, () -> 9};
        total(prices[args.length]);
    }

    static void order(String name) throws Exception {
        Runtime.getRuntime().exec(name); // </pre><script>alert(2)</script>
    }

    static void total(Price price) { price.of(); }

    static void hostile(Object disguise) { audit(); }

    static native void audit();

    static void neverCalled() {}
}
