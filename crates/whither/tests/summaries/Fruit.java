import java.util.*;
import java.util.concurrent.*;
import java.util.stream.*;

/** The apple and the pear go through the same methods of the JDK, and never meet. */
public class Fruit {
    static class Apple {}
    static class Pear {}
    record Pair(Object left, Object right) {}

    public static void main(String[] args) throws Exception {
        Object apple = new Apple();
        Object pear = new Pear();

        List<Object> apples = new ArrayList<>(), pears = new ArrayList<>();
        apples.add(apple);
        pears.add(pear);
        Object fromList = apples.get(0), other = pears.get(0);
        Object fromLoop = null;
        for (Object it : apples) fromLoop = it;
        for (Object it : pears) other = it;
        Object fromStream = apples.stream().filter(it -> it != null).findFirst().get();
        other = pears.stream().filter(it -> it != null).findFirst().get();
        Object fromCollector = apples.stream().collect(Collectors.toList()).get(0);
        other = pears.stream().collect(Collectors.toList()).get(0);

        Map<String, Object> green = new HashMap<>(), yellow = new HashMap<>();
        green.put("a", apple);
        yellow.put("a", pear);
        Object fromMap = green.get("a");
        Object fromComputed = new ConcurrentHashMap<String, Object>().computeIfAbsent("a", key -> apple);
        other = new ConcurrentHashMap<String, Object>().computeIfAbsent("a", key -> pear);

        Object fromFactory = List.of(apple).get(0);
        other = List.of(pear).get(0);
        Object fromOptional = Optional.of(apple).get();
        other = Optional.of(pear).get();
        Object fromCheck = Objects.requireNonNull(apple);
        other = Objects.requireNonNull(pear);
        Object fromFuture = CompletableFuture.completedFuture(apple).thenApply(it -> it).get();
        other = CompletableFuture.completedFuture(pear).thenApply(it -> it).get();

        ThreadLocal<Object> mine = new ThreadLocal<>(), yours = new ThreadLocal<>();
        mine.set(apple);
        yours.set(pear);
        Object fromLocal = mine.get();

        Object either = args.length > 0 ? apple : pear, fromTest = null;
        if (either instanceof Apple) fromTest = either;

        Object fromRecord = new Pair(apple, pear).left();
        other = new Pair(pear, apple).left();
    }
}
