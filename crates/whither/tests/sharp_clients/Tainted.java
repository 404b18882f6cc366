import java.util.*;
import java.util.concurrent.*;
import java.util.function.*;
import java.util.stream.*;

// For `taint`, with `read` as the source and `use` as the sink. There are no findings but those that the comments expect.
public class Tainted {
    static String read() { return "text"; }
    static void use(Object text) {}

    static class Box {
        String text = "safe";
        public String toString() { return text; }
    }

    public static void main(String[] args) throws Exception {
        String name = read();
        Box dirty = new Box(), clean = new Box();
        dirty.text = name;
        List<Box> boxes = new ArrayList<>(), others = new ArrayList<>();
        boxes.add(dirty);
        others.add(clean);
        use(boxes.get(0).text); //: leak
        use(others.get(0).text);
        boxes.forEach(it -> use(it.text)); //: leak
        others.forEach(it -> use(it.text));
        use(boxes.stream().map(it -> it.text).collect(Collectors.toList())); //: leak
        use(others.stream().map(it -> it.text).collect(Collectors.toList()));
        use(String.valueOf(dirty)); //: leak
        use(String.valueOf(clean));

        Map<String, Box> byName = new HashMap<>();
        Box kept = new Box();
        byName.put("a", kept);
        byName.getOrDefault("a", new Box()).text = name;
        use(kept.text); //: leak

        use(Optional.of(name).map(String::trim).orElse("")); //: leak
        use(Optional.of("safe").map(String::trim).orElse(""));
        use(Objects.requireNonNull(name)); //: leak
        use(Objects.requireNonNullElse(null, name)); //: leak
        use(CompletableFuture.supplyAsync(() -> name).get()); //: leak
        use(Executors.newCachedThreadPool().submit(() -> name).get()); //: leak
        Stream.of(name).forEach(new Consumer<String>() { public void accept(String it) { use(it); } }); //: leak
        Object either = args.length > 0 ? name : clean;
        if (either instanceof String) use(either); //: leak
        if (!(either instanceof Box)) use(either); //: leak
    }
}
