import org.kit.Kit;

/** Each method whose name starts with `from` prints that name. */
public class App {
    static class Apple { void fromChain() { say("fromChain"); } }
    static class Pear { void fromAnswer() { say("fromAnswer"); } void fromNowhere() { say("fromNowhere"); } }
    static class Kept { void fromStore() { say("fromStore"); } }
    public static class Read { public void use() { fromToken(); } }
    public static class Referenced { public void use() { fromReference(); } }
    public static class Message { public void use() { fromMessage(); } }
    static class Printed { public String toString() { fromPrinting(); return ""; } }
    static class Job implements Runnable { public void run() { fromRunnable(); } }
    static class Once extends Kit.Filter { protected void filterOnce() { fromTemplate(); } }
    static class Receiver extends Kit.Handler<Message> { public void handle(Message message) { message.use(); } }
    static class Fluent extends Kit.Builder<Fluent> { void fromBuilder() { say("fromBuilder"); } }
    public static class ByClass implements Kit.Plugin { public void start() { fromClass(); } }
    public static class ByName implements Kit.Plugin { public void start() { fromName(); } }
    public static class Idle implements Kit.Plugin { public void start() { fromIdle(); } }

    public static void main(String[] args) throws Exception {
        Object boxed = Kit.Box.of(new Apple()).then(apple -> apple.fromChain()).get();
        Object answer = Kit.run(status -> { status.parent().parent(); fromLambda(); return new Pear(); });
        ((Pear) answer).fromAnswer();
        Kit.runAll(new Job());
        Kit.log(new Printed());
        new Once().filter();
        new Fluent().named("one").fromBuilder();

        Kit.put("key", new Kept());
        Kept kept = Kit.get("key");
        kept.fromStore();
        Kit.read(Read.class).use();
        Kit.read(new Kit.TypeReference<Referenced>() {}).use();
        String text = Kit.read(String.class);
        Kit.register(new Receiver());
        Kit.install(ByClass.class);
        Kit.install("App$ByName");

        try { Kit.fail(); } catch (Kit.Failure caught) { Object failure = caught; failure.hashCode(); }
        Object either = args.length > 0 ? new Object() : "";
        ((String) either).length(); // may fail
    }

    static void say(String mark) { System.out.println(mark); }
    static void fromLambda() { say("fromLambda"); }
    static void fromToken() { say("fromToken"); }
    static void fromReference() { say("fromReference"); }
    static void fromMessage() { say("fromMessage"); }
    static void fromPrinting() { say("fromPrinting"); }
    static void fromRunnable() { say("fromRunnable"); }
    static void fromTemplate() { say("fromTemplate"); }
    static void fromClass() { say("fromClass"); }
    static void fromName() { say("fromName"); }
    static void fromIdle() { say("fromIdle"); }
}
