package org.kit;

import java.lang.reflect.ParameterizedType;

/** A library that keeps objects, calls back and uses reflection, as frameworks do. */
public class Kit {
    public interface Task<T> { T perform(Status status); }
    public interface Visitor<T> { void visit(T value); }
    public interface Plugin { void start(); }
    public static class Status { public Status parent() { return this; } }
    public static class Failure extends RuntimeException {}
    public abstract static class TypeReference<T> {}

    public abstract static class Filter {
        public void filter() { filterOnce(); }
        protected abstract void filterOnce();
    }

    public abstract static class Handler<T> { public abstract void handle(T message); }

    public static class Box<T> {
        private T content;
        public static <T> Box<T> of(T content) { Box<T> box = new Box<>(); box.content = content; return box; }
        public Box<T> then(Visitor<? super T> visitor) { visitor.visit(content); return this; }
        public T get() { return content; }
    }

    public static class Builder<B extends Builder<B>> {
        public B named(String name) { return (B) this; }
    }

    private static Object kept;

    public static <T> T run(Task<T> task) { return task.perform(new Status()); }
    public static void runAll(Runnable... tasks) { for (Runnable task : tasks) task.run(); }
    public static void log(Object value) { value.toString(); }
    public static <T> void put(String key, T value) { kept = value; }
    public static <T> T get(String key) { return (T) kept; }
    public static <T> T read(Class<T> type) throws Exception { return type.getConstructor().newInstance(); }
    public static <T> T read(TypeReference<T> type) throws Exception { return (T) read(argumentOf(type)); }
    public static void register(Object handler) throws Exception { ((Handler) handler).handle(read(argumentOf(handler))); }
    public static void install(Class<?> plugin) throws Exception { ((Plugin) read(plugin)).start(); }
    public static void install(String plugin) throws Exception { install(Class.forName(plugin)); }
    public static void fail() { Object odd = kept == null ? "" : new Failure(); throw (Failure) odd; }
    public static void unused() { kept = null; }

    private static Class<?> argumentOf(Object generic) {
        return (Class<?>) ((ParameterizedType) generic.getClass().getGenericSuperclass()).getActualTypeArguments()[0];
    }
}
