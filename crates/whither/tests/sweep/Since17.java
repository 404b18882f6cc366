import java.lang.reflect.*;
import java.util.*;
import java.util.random.*;

class Since17 {
    sealed interface Shape permits Circle, Square { void draw(); }
    static final class Circle implements Shape { public void draw() { Probe.ran(); } }
    static final class Square implements Shape { public void draw() { Probe.ran(); } }
    sealed interface Command permits Quit {}
    static final class Quit implements Command { Quit() { Probe.ran(); } }
    static class Part {}
    record Pair(Part part, int count) {
        public Part part() { Probe.ran(); return part; }
    }
    record Copied(String text) { Copied { Probe.ran(); } }
    interface Greeter { default Object greet(Object whom) { Probe.ran(); return whom; } }

    public static void main(String[] args) throws Throwable {
        for (Class<?> kind : Shape.class.getPermittedSubclasses()) ((Shape) kind.getDeclaredConstructor().newInstance()).draw();
        for (Class<?> kind : List.of(Command.class.getPermittedSubclasses())) Probe.saw(kind.getDeclaredConstructor().newInstance());

        Object pair = new Pair(new Part(), 1);
        for (RecordComponent component : pair.getClass().getRecordComponents()) {
            Probe.saw(component.getAccessor().invoke(pair));
            Probe.saw(component.getName());
            Probe.saw(component.getType());
        }
        Class<?>[] types = Arrays.stream(Copied.class.getRecordComponents()).map(RecordComponent::getType).toArray(Class<?>[]::new);
        Probe.saw(Copied.class.getDeclaredConstructor(types).newInstance("text"));

        Greeter greeter = (Greeter) Proxy.newProxyInstance(
            Since17.class.getClassLoader(), new Class<?>[] {Greeter.class}, InvocationHandler::invokeDefault);
        Probe.saw(greeter.greet(new Part()));

        Probe.saw(RandomGenerator.getDefault());
        Probe.saw(RandomGeneratorFactory.of("Xoshiro256PlusPlus").create(1));
    }
}
