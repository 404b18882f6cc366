import other.Ran;

class VirtualThreads {
    static class Errand implements Runnable {
        public void run() { Ran.here(); Object self = this; }  //: points-to Errand.run self = errand
    }

    public static void main(String[] args) throws Exception {
        Thread.ofVirtual().start(new Errand()).join(); /*errand*/
    }
}
