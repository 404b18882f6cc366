import org.codec.Codec;

class Dangerous {
    public static void main(String[] args) throws Exception {
        Codec codec = new Codec().withScripts();
        codec.decode(); // first
        again(codec);
        codec.trim(); // guessed
        codec.close();
        codec.connect();
    }

    static void again(Codec codec) {
        codec.decode(); // second
    }
}

class Harmless {
    public static void main(String[] args) {
        new Codec().decode();
    }
}

class Listening {
    public static void main(String[] args) throws Exception {
        new Codec().whenDone(() -> Codec.audit()); // listener
    }
}

class Computing {
    public static void main(String[] args) throws Exception {
        Class.forName(args[0]).getMethod(args[1]).invoke(null); // computed
    }
}

class Reading {
    static class Order implements java.io.Serializable {}

    public static void main(String[] args) throws Exception {
        Order order = (Order) new java.io.ObjectInputStream(System.in).readObject(); // stream
    }
}
