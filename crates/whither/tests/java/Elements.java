import java.util.Arrays;
import java.util.concurrent.ConcurrentHashMap;

class Elements {
    static class Apple implements Cloneable {
        Object worm;
        Apple twin() throws CloneNotSupportedException { return (Apple) clone(); }
    }
    static class Pear {}

    public static void main(String[] args) throws Exception {
        Apple apple = new Apple(); /*apple*/
        Pear pear = new Pear(); /*pear*/
        Object[] apples = new Apple[2];
        apples[0] = args.length > 0 ? pear : apple;
        Object checked = apples[1];              //: points-to Elements.main checked = apple

        Object[][] grid = new Object[2][2];
        grid[0][1] = pear;
        Object cell = grid[1][0];                //: points-to Elements.main cell = pear

        Object[] target = new Object[2];
        Object[] unrelated = new Object[2];
        System.arraycopy(apples, 0, target, 0, 1);
        System.arraycopy(grid[0], 0, unrelated, 0, 1);
        Object copied = target[0];               //: points-to Elements.main copied = apple
        Object cloned = apples.clone()[0];       //: points-to Elements.main cloned = apple
        Object grown = Arrays.copyOf(apples, 4)[0];  //: points-to Elements.main grown = apple

        apple.worm = new Object(); /*worm*/
        Object worm = apple.twin().worm;         //: points-to Elements.main worm = worm

        ConcurrentHashMap<String, Object> map = new ConcurrentHashMap<>();
        map.put("key", new Pear()); /*mapped*/
        Object mapped = map.get("key");          //: points-to Elements.main mapped > mapped
    }
}
