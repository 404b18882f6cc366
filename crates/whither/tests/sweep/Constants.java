import java.util.*;
import java.util.function.*;

/** Constants decide branches, and no way that a run takes is left out. */
class Constants {
    static boolean tracing;
    static int level = 2;
    static int later;
    static int counted;
    static boolean failed;
    final boolean isStrict;
    char grade = 'b';

    Constants(boolean isStrict) { this.isStrict = isStrict; }

    static boolean isSupported() { return false; }
    static int same(int number) { return number; }
    int size() { return 0; }
    void bySize() { if (size() == 1) overridden(); }

    static void decided(boolean flag, int mode) {
        if (tracing || isSupported() || flag) Probe.never();
        if (level > 2 || 0 > level) Probe.never();
        if (new Constants(false).isStrict) Probe.never();
        switch (mode) {
            case 1: first();
            case 2: fallenInto(); break;
            case 3: Probe.never(); break;
            case 1000: sparse(); break;
            default: Probe.never();
        }
        switch (mode) {
            case 1: case 5: break;
            default: byDefault();
        }
        Probe.saw(flag ? "text" : new Constants(false));  //: exactly
    }

    static void bounds(int number) {
        if (number <= Integer.MIN_VALUE) least();
        if (number >= Integer.MAX_VALUE) greatest();
        if (-1 < number) positive();
        if (number == 0) Probe.never();
    }

    static void loops() {
        boolean isFirst = true;
        for (int round = 0; round < 3; round++) {
            if (!isFirst) again();
            if (round == 2) lastRound();
            if (later == 7) storedLater();
            isFirst = false;
            later = 7;
            counted++;
        }
        if (counted == 3) calculated();
        for (int state = 0; state != 9;) {
            switch (state) {
                case 0 -> state = 4;
                case 4 -> { state = 9; inState(); }
            }
        }
    }

    static void exceptions() {
        int stage = 0;
        try {
            stage = 1;
            Integer.parseInt("x");
            stage = 2;
        } catch (NumberFormatException e) {
            if (stage == 1) interrupted();
            failed = true;
        } finally {
            if (failed) cleaned();
        }
        try { if (alwaysThrows()) Probe.never(); } catch (IllegalStateException e) { caught(); }
    }

    static boolean alwaysThrows() { throw new IllegalStateException(); }
    static void byReference(int number) { if (number == 2) fromLibrary(); }
    static void byLambda(int number) { if (number == 6) captured(); }
    static void byBox(int number) { if (number == 8) unboxed(); }
    static int countDown(int number) { return number == 0 ? 5 : countDown(number - 1); }

    static void calls(int six) {
        byReference(0);
        java.util.stream.IntStream.range(0, 3).forEach(Constants::byReference);
        byLambda(0);
        ((Runnable) () -> byLambda(six)).run();
        byBox(0);
        ((Consumer<Integer>) Constants::byBox).accept(8);
        if (countDown(3) == 5) recursed();
        if (same(4) == 4) returned();
        new Constants(false) { int size() { return 1; } }.bySize();
        List<Object> list = new AbstractList<>() {
            public Object get(int index) { if (index == 1) indexed(); return ""; }
            public int size() { return 2; }
        };
        list.get(0);
        list.hashCode();
        new ArrayList<Object>(List.of(1)) { void check() { if (size() == 1 && modCount == 0) inherited(); } }.check();
        if (new Constants(false).grade == 'b') character();
        switch ("b" + six) { case "b6": byString(); }
        switch (Thread.State.NEW) { case NEW: byEnum(); }
    }

    public static void main(String[] args) {
        decided(false, 1);
        decided(false, 1000);
        bounds(Integer.MIN_VALUE);
        bounds(Integer.MAX_VALUE);
        loops();
        exceptions();
        calls(6);
    }

    static void overridden() { Probe.ran(); }
    static void first() { Probe.ran(); }
    static void fallenInto() { Probe.ran(); }
    static void sparse() { Probe.ran(); }
    static void byDefault() { Probe.ran(); }
    static void least() { Probe.ran(); }
    static void greatest() { Probe.ran(); }
    static void positive() { Probe.ran(); }
    static void again() { Probe.ran(); }
    static void lastRound() { Probe.ran(); }
    static void storedLater() { Probe.ran(); }
    static void calculated() { Probe.ran(); }
    static void inState() { Probe.ran(); }
    static void interrupted() { Probe.ran(); }
    static void cleaned() { Probe.ran(); }
    static void caught() { Probe.ran(); }
    static void fromLibrary() { Probe.ran(); }
    static void captured() { Probe.ran(); }
    static void unboxed() { Probe.ran(); }
    static void recursed() { Probe.ran(); }
    static void returned() { Probe.ran(); }
    static void indexed() { Probe.ran(); }
    static void inherited() { Probe.ran(); }
    static void character() { Probe.ran(); }
    static void byString() { Probe.ran(); }
    static void byEnum() { Probe.ran(); }
}
