import java.util.*;
import java.util.concurrent.*;
import java.util.stream.*;

public class Ways {
    static class Apple { public String toString() { return "apple"; } }
    static class Failure extends RuntimeException {}
    static class Worker extends Thread { public void run() { Object self = this; } }

    static void eat(Object eaten) {}

    static void fail(Object cause) {
        if (cause instanceof Failure)
            throw (Failure) cause;
    }

    public static void main(String[] args) throws Exception {
        Apple apple = new Apple();
        List<Object> list = new ArrayList<>();
        list.add(apple);
        Object got = list.get(0);
        Iterator<Object> cursor = list.iterator();
        Object next = cursor.next();
        list.forEach(Ways::eat);
        Object mapped = list.stream()
            .map(it -> it)
            .findFirst()
            .get();
        Map<String, Object> map = new HashMap<>();
        Object computed = map.computeIfAbsent("a", key -> apple);
        Object[] array = new Object[1];
        Arrays.fill(array, apple);
        Object element = array[0];
        Object other = Objects.requireNonNullElse(null, apple);
        ArrayList<?> narrowed = (ArrayList<?>) List.of();
        Object out = System.out;
        System.out.println(apple);
        new Worker().start();
        Object current = Thread.currentThread();
        Future<?> future = Executors.newCachedThreadPool().submit(() -> fail(new Failure()));
        try {
            future.get();
        } catch (ExecutionException wrapper) {
            Object cause = wrapper.getCause(); cause = null;
        }
        new TreeMap<Object, Object>(map).entrySet().forEach(entry -> eat(entry));
        java.net.CookieHandler.setDefault(new java.net.CookieManager() {
            public void put(java.net.URI from, Map<String, List<String>> headers) {}
        });
    }
}
