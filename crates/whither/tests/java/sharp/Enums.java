import java.util.*;

/** The JDK calls `values` of an enum that it is only shown. */
class Enums {
    enum ByMap { A }
    enum ByCopy { A }
    enum ByEmptySet { A }
    enum ByConstant { A { public String toString() { return ""; } } }
    enum ByList { A }

    public static void main(String[] args) {
        new EnumMap<>(ByMap.class);
        new EnumMap<>(Collections.singletonMap(ByCopy.A, 1));
        EnumSet.complementOf(EnumSet.noneOf(ByEmptySet.class));
        EnumSet.of(ByConstant.A);
        EnumSet.copyOf(Arrays.asList(ByList.A));
    }
}
