class Threads {
    static class Digger extends Thread {
        public void run() {
            Object self = this;                       //: points-to Digger.run self = worker
            Object current = Thread.currentThread();  //: points-to Digger.run current > worker
        }
    }
    static class Task implements Runnable {
        public void run() { Object self = this; }     //: points-to Task.run self = task
    }
    static class Finalized {
        protected void finalize() { Object self = this; }  //: points-to Finalized.finalize self = finalized
    }
    static class NeverMade {
        protected void finalize() { Object self = this; }  //: unreachable NeverMade.finalize
    }

    public static void main(String[] args) throws Exception {
        Thread worker = new Digger(); /*worker*/
        Runnable task = new Task(); /*task*/
        new Finalized(); /*finalized*/
        for (Thread thread : new Thread[] {worker, new Thread(task)}) {
            thread.start();
            thread.join();
        }
    }
}
