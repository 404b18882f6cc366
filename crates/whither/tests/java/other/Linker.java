package other;

import java.lang.invoke.*;

/** The bootstrap methods of the class `Linked`, which the test writes as bytecode. */
public class Linker {
    public static CallSite link(MethodHandles.Lookup lookup, String name, MethodType type) throws Exception {
        Ran.here();
        return new ConstantCallSite(lookup.findStatic(Linker.class, name, type));
    }

    public static Linker make(MethodHandles.Lookup lookup, String name, Class<?> type) {
        Ran.here();
        return new Linker();
    }

    public static void consume(Linker made) {
        Ran.here();
        made.use();
    }

    void use() { Ran.here(); }
}
