import java.util.*;

// The threads of a parallel stream are started by no call that is handed code.
public class Parallel {
    public static void main(String[] args) {
        int[] sum = new int[1]; //: escapes //: no captured
        List.of(1, 2).parallelStream().forEach(it -> sum[0] += it);
        long[] count = new long[1]; //: captured //: no escapes
        List.of(1, 2).forEach(it -> count[0]++);
    }
}
