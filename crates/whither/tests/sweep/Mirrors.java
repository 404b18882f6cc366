import java.io.*;
import java.lang.annotation.*;
import java.lang.invoke.*;
import java.lang.reflect.*;
import java.util.*;
import java.util.function.*;

/** Reflection that has a constant, a signature or a cast to go by. */
class Mirrors {
    static class Size { public static int size = load(); static int load() { Probe.ran(); return 1; } }
    static class Flag { public static boolean on; static { Probe.ran(); } }
    static class CodecZip { static { Probe.ran(); } }
    static class CodecRaw { static { Probe.ran(); } }
    static class Built { static { Probe.ran(); } }
    static class Formatted { static { Probe.ran(); } }
    static class Returned { static { Probe.ran(); } }
    static class Dialect8 { static { Probe.ran(); } }
    static class Getter { public void getColour() { Probe.ran(); } }
    interface Plugin { void go(); }
    public static class ByGet implements Plugin { public void go() { Probe.ran(); } }
    interface Tool { void use(); }
    public static class BySupplier implements Tool { public void use() { Probe.ran(); } }
    public static class Entity { public Entity() { Probe.ran(); } }
    public static class Element { public Element() { Probe.ran(); } }
    public static class Handled { public Handled() { Probe.ran(); } }
    static class Store<T> {
        Object make() throws Exception {
            Type argument = ((ParameterizedType) getClass().getGenericSuperclass()).getActualTypeArguments()[0];
            return ((Class<?>) argument).getConstructor().newInstance();
        }
    }
    static class Entities extends Store<Entity> implements Supplier<Handled> { public Handled get() { return null; } }
    static List<Element> elements;
    static class Outer { public static class Member { public Member() { Probe.ran(); } } }
    enum Colour { RED; static { Probe.ran(); } }
    enum Suit { CLUBS; static { Probe.ran(); } }
    enum Rank { ACE; static { Probe.ran(); } }
    @Retention(RetentionPolicy.RUNTIME) @interface Marked { String value(); }
    @Marked("x") static class Bearer {}

    static String name;
    static Object get() throws Exception { return Class.forName(name).getConstructor().newInstance(); }
    static String nameOf(String kind) { return "Mirrors$Ret" + kind; }

    public static void main(String[] args) throws Throwable {
        Size.class.getField("size").getInt(null);
        Flag.class.getField("on").setBoolean(null, true);

        for (int round = 0; round < 2; round++) Class.forName("Mirrors$Codec" + (round > 0 ? "Zip" : "Raw"));
        StringBuilder builder = new StringBuilder(Mirrors.class.getName());
        builder.append('$').append("Built");
        Class.forName(builder.toString());
        Class.forName(String.format("%s$%s", "Mirrors", "Formatted"));
        Class.forName(nameOf("urned"));
        Class.forName("Mirrors$Dialect" + (args.length + 8));
        Getter.class.getMethod("get".concat("Colour")).invoke(new Getter());

        name = new String(new char[0]) + "Mirrors$ByGet".toCharArray()[0] + new StringBuilder("teGyB$srorri").reverse();
        ((Plugin) get()).go();
        Supplier<Object> supplier = () -> {
            try { return Class.forName(name.replace("Get", "Supplier")).newInstance(); } catch (Exception e) { return null; }
        };
        ((Tool) supplier.get()).use();

        Probe.saw(new Entities().make());
        Type generic = Mirrors.class.getDeclaredField("elements").getGenericType();
        Probe.saw(((Class<?>) ((ParameterizedType) generic).getActualTypeArguments()[0]).newInstance());
        ParameterizedType supplies = (ParameterizedType) Entities.class.getGenericInterfaces()[0];
        Probe.saw(((Class<?>) supplies.getActualTypeArguments()[0]).newInstance());
        for (Class<?> member : Outer.class.getDeclaredClasses()) Probe.saw(member.getConstructor().newInstance());

        Probe.saw(Colour.class.getEnumConstants()[0]);
        Probe.saw(Enum.valueOf(Suit.class, "CLUBS"));
        Probe.saw(EnumSet.allOf(Rank.class).iterator().next());
        Probe.saw(Bearer.class.getAnnotation(Marked.class).value());
        Probe.saw(Bearer.class.getAnnotations()[0].annotationType());  //: listed
        Probe.saw(Bearer.class.getProtectionDomain());
        Probe.saw(Bearer.class.getDeclaringClass());
        Probe.saw(Bearer.class.getSimpleName());
        Probe.saw(Store.class.getTypeParameters()[0]);
        Probe.saw(Mirrors.class.getMethod("main", String[].class).getParameters()[0].getName());
        Probe.saw(MethodHandles.lookup().lookupClass());
        Probe.saw(String.class.getPackage().getName());

        MethodHandle run = MethodHandles.lookup().findStatic(Mirrors.class, "adapted", MethodType.methodType(void.class));
        MethodHandleProxies.asInterfaceInstance(Runnable.class, run).run();  //: listed adapted
        MethodType nothing = MethodType.methodType(void.class);
        MethodHandle spun = MethodHandles.lookup().findStatic(Mirrors.class, "spun", nothing);
        CallSite site = LambdaMetafactory.metafactory(MethodHandles.lookup(), "run", MethodType.methodType(Runnable.class), nothing, spun, nothing);  //: listed spun
        ((Runnable) site.getTarget().invoke()).run();
    }

    static void adapted() { Probe.ran(); }
    static void spun() { Probe.ran(); }
}
