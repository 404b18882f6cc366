import java.lang.reflect.*;
import other.Ran;

class Reflection {
    interface Codec { void encode(); }
    static class Zip implements Codec {
        Zip() { Ran.here(); }
        public void encode() { Ran.here(); }
    }
    static class ByName {
        static { Ran.here(); }
        ByName(Object given) { Ran.here(); Object kept = given; }  //: points-to ByName.<init> kept > argument
    }
    static class Unnamed { Unnamed() {} }  //: unreachable Unnamed.<init>
    public static class Safe {
        public Object content;
        private static Object shared;
        public Object open(Object key) { Ran.here(); return key; }
        public Object open(int code) { return null; }  //: unreachable Safe.open(int)
        public void weld() {}                          //: unreachable Safe.weld
        private static void audit() { Ran.here(); }
        public void jam() { Ran.here(); throw new Jammed(); }
    }
    static class Jammed extends RuntimeException { void report() { Ran.here(); } }
    public static class Vault extends Safe { public Object open(Object key) { Ran.here(); return key; } }
    public static class Dial { public void turn() { Ran.here(); } }
    static class Tile { void lay() { Ran.here(); } }

    static String name = "Reflection$ByName";

    static Class<?> load(String name) throws Exception { return Class.forName(name); }

    static void byFlowingName() throws Exception {
        Object argument = new Object(); /*argument*/
        load(name).getDeclaredConstructor(Object.class).newInstance(argument);
    }

    static void byCast(String[] args) throws Exception {
        String computed = new StringBuilder("piZ$noitcelfeR").reverse().toString();
        ((Codec) Class.forName(computed).getDeclaredConstructor().newInstance()).encode();
    }

    static void methods() throws Exception {
        Object key = new Object(); /*key*/
        Object back = Safe.class.getMethod("open", Object.class).invoke(new Vault(), key);  //: points-to Reflection.methods back > key
        Method audit = Safe.class.getDeclaredMethod("audit");
        audit.setAccessible(true);
        audit.invoke(null);
        Object dial = new Dial();
        dial.getClass().getMethod("turn").invoke(dial);
        try {
            Safe.class.getMethod("jam").invoke(new Safe());
        } catch (InvocationTargetException wrapped) {
            ((Jammed) wrapped.getCause()).report();
        }
    }

    static void fields() throws Exception {
        Safe safe = new Safe();
        Safe.class.getField("content").set(safe, new Object()); /*gold*/
        Object direct = safe.content;                              //: points-to Reflection.fields direct = gold
        Safe.shared = new Object(); /*silver*/
        Field shared = Safe.class.getDeclaredField("shared");
        shared.setAccessible(true);
        Object read = shared.get(null);                            //: points-to Reflection.fields read > silver
    }

    static void arrays() {
        Tile[] tiles = (Tile[]) Array.newInstance(Tile.class, 1);
        Array.set(tiles, 0, new Tile());
        tiles[0].lay();
    }

    public static void main(String[] args) throws Exception {
        byFlowingName();
        byCast(args);
        methods();
        fields();
        arrays();
    }
}
