class Fields {
    static class Box { Object value; Object other; }
    static class BigBox extends Box {}
    static class Shadow extends Box { Object value; }
    static class Apple {}
    static class Pear {}
    static Object shared;

    public static void main(String[] args) {
        Object apple = new Apple(); /*apple*/
        Object pear = new Pear(); /*pear*/
        Box first = new Box();
        BigBox second = new BigBox();
        first.value = apple;
        second.value = pear;
        Object fromFirst = first.value;            //: points-to Fields.main fromFirst = apple
        Object inherited = ((Box) second).value;   //: points-to Fields.main inherited = pear
        Object unset = first.other;                //: points-to Fields.main unset =

        Shadow shadow = new Shadow();
        shadow.value = apple;
        Object hidden = ((Box) shadow).value;      //: points-to Fields.main hidden =

        Object either = args.length > 0 ? pear : apple;  //: points-to Fields.main either = apple pear
        Apple narrowed = (Apple) either;                 //: points-to Fields.main narrowed = apple

        Object reused = apple;
        Object early = reused;                     //: points-to Fields.main early = apple
        reused = pear;                             //: points-to Fields.main reused = apple pear
        shared = reused;
        read();
    }

    static void read() {
        Object seen = shared;                      //: points-to Fields.read seen = pear
    }
}
