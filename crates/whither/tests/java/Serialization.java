import java.io.*;
import other.Ran;

class Serialization {
    static class Wrapping { Wrapping() { Ran.here(); } }
    static class Parcel extends Wrapping implements Serializable {
        Object label = new Label(), stamp = new Stamp(), route = (Runnable & Serializable) () -> Ran.here();
        private void writeObject(ObjectOutputStream out) throws IOException { Ran.here(); out.defaultWriteObject(); }
        private void readObject(ObjectInputStream in) throws Exception { Ran.here(); in.defaultReadObject(); }
    }
    public static class Label implements Externalizable {
        public void writeExternal(ObjectOutput out) { Ran.here(); }
        public void readExternal(ObjectInput in) { Ran.here(); }
    }
    static class Stamp implements Serializable { Object writeReplace() { Ran.here(); return new Voucher(); } }
    static class Voucher implements Serializable { Object readResolve() { Ran.here(); return new Stamp(); } }
    static class Unsent implements Serializable {
        private void writeObject(ObjectOutputStream out) {}  //: unreachable Unsent.writeObject
    }

    public static void main(String[] args) throws Exception {
        new Unsent();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new ObjectOutputStream(bytes).writeObject(new Parcel());
        Parcel parcel = (Parcel) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        ((Runnable) parcel.route).run();
    }
}
