package org.codec;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;

/** A library with plain calls, reflection that can be guessed, and reflection that cannot. */
public class Codec {
    public interface Stage { void apply(); }
    public interface Listener { void done(); }
    @Retention(RetentionPolicy.RUNTIME) public @interface Hook {}

    static class Quote implements Stage { public void apply() {} }
    static class Evaluate implements Stage { public void apply() { Engine.run(); } }
    static class Unused implements Stage { public void apply() {} }
    static class Engine {
        static { boot(); }
        static void boot() {}
        static void run() {}
        static void neverCalled() {}
    }

    public static class Trim implements Runnable { public void run() { cut(); } static void cut() {} }
    public static class Hooks { @Hook public void flush() { drain(); } static void drain() {} }

    private final List<Stage> stages = new ArrayList<>(List.of(new Quote()));

    public Codec withScripts() { stages.add(new Evaluate()); return this; }
    public void decode() { for (Stage stage : stages) stage.apply(); }

    public void trim() throws Exception {
        ((Runnable) Class.forName("org.codec.Codec$Trim").getConstructor().newInstance()).run();
    }

    public void close() throws Exception {
        List<Object> parts = new ArrayList<>(List.of(new Hooks()));
        for (Object part : parts) {
            for (Method method : part.getClass().getDeclaredMethods()) {
                if (method.isAnnotationPresent(Hook.class)) method.invoke(part);
            }
        }
    }

    /** It calls the listener in a way that no model follows. */
    public void whenDone(Listener listener) throws Exception {
        List<Object> parts = new ArrayList<>(List.of(listener));
        Listener.class.getMethod(new StringBuilder("enod").reverse().toString()).invoke(parts.get(0));
    }

    static class Driver { static { register(); } static void register() {} }

    public void connect() throws Exception { Class.forName("org.codec.Codec$Driver"); }

    public static void audit() {}
}
