import com.sun.jdi.*;
import com.sun.jdi.connect.*;
import com.sun.jdi.event.*;
import com.sun.jdi.request.*;
import java.io.File;
import java.util.Map;

/** Runs a main class of a directory in a debugger, and prints each method of that directory at its first call. */
class Tracer {
    public static void main(String[] args) throws Exception {
        LaunchingConnector connector = Bootstrap.virtualMachineManager().defaultConnector();
        Map<String, Connector.Argument> settings = connector.defaultArguments();
        settings.get("options").setValue("-cp " + args[0]);
        settings.get("main").setValue(args[1]);
        VirtualMachine machine = connector.launch(settings);
        EventRequestManager requests = machine.eventRequestManager();
        ClassPrepareRequest loading = requests.createClassPrepareRequest();
        for (String jdk : new String[] {"java.*", "jdk.*", "sun.*"}) loading.addClassExclusionFilter(jdk);
        loading.enable();

        while (true) {
            EventSet events = machine.eventQueue().remove();
            for (Event event : events) {
                if (event instanceof VMDeathEvent || event instanceof VMDisconnectEvent) return;
                if (event instanceof BreakpointEvent hit) {
                    System.out.println(hit.location().declaringType().name() + "." + hit.location().method().name());
                    hit.request().disable();
                }
                if (event instanceof ClassPrepareEvent loaded) {
                    ReferenceType type = loaded.referenceType();
                    if (!new File(args[0], type.name().replace('.', '/') + ".class").exists()) continue;
                    for (Method method : type.methods()) {
                        if (!method.isAbstract() && !method.isNative()) requests.createBreakpointRequest(method.location()).enable();
                    }
                }
            }
            // What the program prints is of no interest, but must not fill the pipe.
            machine.process().getInputStream().skip(machine.process().getInputStream().available());
            events.resume();
        }
    }
}
